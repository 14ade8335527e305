#pragma once

#include <vector>

#include "config/report.hpp"
#include "evolve/settings.hpp"
#include "lattice/process_grid.hpp"
#include "potential/joint_potential.hpp"
#include "scalar/starts/term.hpp"

// The starts of all scalars together. Results are in the order of `ScalarModel::fields`, and `z`
// is phi's wave-function renormalisation.
namespace diracsea {

/// Leaves out the terms that `report` finds fault with.
std::vector<StartOutline> outline_starts(const Settings& settings, const JointPotential& potential,
                                         const config::Report& report);

/// Checks each term whose keys are sound.
void check_starts(const Settings& settings, const JointPotential& potential,
                  config::Report& report);

/// Friedmann's equation needs an energy that is not negative. This says what the input alone shows
/// of that; the run decides the rest once it has the fields.
void check_first_energy(const Settings& settings, const JointPotential& potential,
                        config::Report& report);

/// Collective. The fields at t = 0. An InputError names the key of its term.
std::vector<ScalarState> start_scalars(const Settings& settings, const JointPotential& potential,
                                       double z, const ProcessGrid& grid);

/// The most that this holds on a rank, besides its result.
double start_work_bytes(const Settings& settings, const Layout& layout);

}  // namespace diracsea
