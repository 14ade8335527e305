#pragma once

#include <array>
#include <optional>
#include <string>

#include "fermion/sector.hpp"

namespace diracsea {

/// Gives every local member its weight and its field, in the present phi. Returns a line for the
/// log, which is empty where there is nothing to tell. A mass `everywhere` takes the place of
/// that of phi. Collective.
std::string sample_ensemble(const FermionSector& fermions, const FermionStart& start,
                            Ensemble& ensemble, std::optional<ConstantMass> everywhere = {});

/// A constant mass at each site, as Yukawa::masses gives that of phi.
std::array<Field, 2> masses_everywhere(const ProcessGrid& grid, const Ensemble& ensemble,
                                       ConstantMass mass);

/// `start`, with the vacuum of the mean of phi in place of the exact one. The exact vacuum's energy
/// has no closed form, so its noise cannot be measured. But that noise comes from the short waves,
/// in which the same random numbers give both vacua nearly the same members.
FermionStart in_constant_mass(FermionStart start);

/// The sampling noise of the run's start at each Fourier index of this rank's block, in the levels
/// of a constant `mass`: the weight in the upper band less that in the lower, minus its exact
/// value. It draws the members again, one batch at a time, and leaves the ensemble alone.
/// Collective.
Field band_imbalance(const FermionSector& fermions, ConstantMass mass);

}  // namespace diracsea
