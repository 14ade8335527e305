#pragma once

#include <map>
#include <string>

#include "base/record.hpp"
#include "evolve/system.hpp"
#include "fermion/model.hpp"

// Observables of a system that has fermions. `now` is `system.scalar()`. All are collective, and
// every rank gets the whole record.
namespace diracsea {

/// Notes how far the sampled start lies from the exact one, which later measurements take out.
void record_initial_noise(System& system, const FermionStart& start);

/// `energy_fermion`, the condensates, the charge, their errors, and `time_doubler`.
/// `derivative_energy` is the scalar's kinetic plus gradient energy per volume.
void measure_fermion_series(const System& system, const ScalarState& now, double derivative_energy,
                            Record& record);

/// Densities and occupation numbers of fermions and antifermions, with errors.
void measure_fermion_spectra(const System& system, const ScalarState& now, Record& record);

/// `energy_fermion`, `current` and, for a complex scalar, `current_imag`, on this rank's block.
/// `derivative_energy` is the scalar's kinetic plus gradient energy density.
std::map<std::string, Field> fermion_densities(const System& system, const ScalarState& now,
                                               const Field& derivative_energy);

}  // namespace diracsea
