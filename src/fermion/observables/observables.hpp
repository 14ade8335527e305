#pragma once

#include <vector>

#include "fermion/observables/ensemble_sums.hpp"
#include "fermion/sector.hpp"
#include "lattice/shells.hpp"

// Observables of the fermions, per physical volume. All are collective, and every rank gets the
// whole record. See "Observables of the fermions" in docs/equations.md.
namespace diracsea {

/// `energy_fermion`, the condensates, the charge, their errors, and `time_doubler`.
void measure_fermion_series(const FermionSector& fermions, Record& record, Stress& stress);

/// Densities and occupation numbers of fermions and antifermions, with errors, in the levels of
/// the constant field mean(phi).
void measure_fermion_spectra(const FermionSector& fermions, Record& record);
/// Writes those from `sums`, which hold the fermions' occupation in each shell, then the
/// antifermions', and two spare quantities. It subtracts the initial noise.
void write_occupations(const FermionSector& fermions, const MomentumShells& shells,
                       EnsembleSums& sums, Record& record);

/// `fermion_occupation` and `antifermion_occupation` at each kinetic momentum, in the order of an
/// FFT.
void add_occupation_maps(const FermionSector& fermions, SnapshotFields& fields);

/// `energy_fermion`, the Yukawa source `current` and, for a complex mass, `current_imag`, on this
/// rank's block.
void add_fermion_densities(const FermionSector& fermions, SnapshotFields& fields);

// These give a start that was just sampled, less the exact one; see InitialNoise.

/// For a start in the levels of a constant field.
double energy_noise(const FermionSector& fermions);
std::vector<double> charge_noise(const FermionSector& fermions);
/// Empty unless the start is a gaussian sample of a mixed state, such as a thermal one.
std::vector<double> occupation_noise(const FermionSector& fermions);

}  // namespace diracsea
