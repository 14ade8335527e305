#pragma once

#include <optional>
#include <vector>

#include "config/report.hpp"
#include "evolve/settings.hpp"
#include "lattice/process_grid.hpp"
#include "potential/joint_potential.hpp"
#include "scalar/starts/term.hpp"

// The starts of all scalars together. Results are in the order of `ScalarModel::fields`, and `z`
// is phi's wave-function renormalisation.
namespace diracsea {

/// The sum of the `homogeneous` terms, which the input gives without making any field.
struct StartBackground {
  std::vector<double> values;        // moduli, for complex fields
  double hubble = 0;                 // from their energy, or as given for a fixed expansion
  bool is_whole_and_at_rest = true;  // there is no other term, and no velocity
};

/// Empty in a branch, and where another term may move a field far from that sum, as a file may.
std::optional<StartBackground> start_background(const Settings& settings,
                                                const JointPotential& potential);

/// The gauge fields' model with what their start takes from the scalars': the flux of local
/// vortices, and H.
GaugeModel gauge_with_scalar_starts(const Settings& settings);

/// Runs the check of each term whose keys were read without a fault.
void check_starts(const Settings& settings, const JointPotential& potential,
                  config::Report& report);

/// Friedmann's equation needs an energy that is not negative. This says what the input alone shows
/// of that; the run decides the rest once it has the fields.
void check_first_energy(const Settings& settings, const JointPotential& potential,
                        config::Report& report);

/// Collective. The fields at t = 0. An InputError names the key of its term.
std::vector<ScalarState> start_scalars(const Settings& settings, const JointPotential& potential,
                                       double z, const ProcessGrid& grid);

/// The most memory that `start_scalars` needs on one rank, besides the fields that it returns.
double start_work_bytes(const Settings& settings, const Layout& layout);

}  // namespace diracsea
