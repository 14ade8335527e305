#pragma once

#include <optional>

#include "config/report.hpp"
#include "evolve/settings.hpp"
#include "potential/joint_potential.hpp"

// The step as judged before the run, from an estimate of how far the fields will reach.
// evolve/step_watch.cpp judges it during the run.
namespace diracsea {

/// Refuses a step that is surely unstable, and warns of one that may turn so or is too long for the
/// fermions. `z` is phi's wave-function renormalisation.
void check_step(const Settings& settings, const JointPotential& potential, double z,
                config::Report& report);

/// A multiple of the step that is still accurate for a run with fermions, if there is one.
std::optional<double> longer_step(const Settings& settings);

}  // namespace diracsea
