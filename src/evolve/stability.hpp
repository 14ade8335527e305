#pragma once

#include "config/report.hpp"
#include "evolve/settings.hpp"
#include "potential/joint_potential.hpp"

namespace diracsea {

/// Refuses a step that is surely unstable, and warns of one that may turn so, from an estimate of
/// how far the fields will reach. `z` is phi's wave-function renormalisation.
void check_step(const Settings& settings, const JointPotential& potential, double z,
                config::Report& report);

}  // namespace diracsea
