#pragma once

#include <string_view>

#include "evolve/settings.hpp"
#include "potential/potential.hpp"

namespace diracsea::config {

/// The steps at which a run turns unstable, from an estimate of how far its field will reach.
struct StepLimits {
  double sure = 0;         // above this it is unstable
  double safe = 0;         // below this it is stable, also if all terms of the start add up
  std::string_view cause;  // of `sure`
};

/// `z` is the scalar's wave-function renormalisation.
StepLimits step_limits(const Settings& settings, const Potential& potential, double z);

}  // namespace diracsea::config
