#pragma once

#include <algorithm>
#include <cmath>

#include "lattice/geometry.hpp"

// Time is steps times the step. Anything that is set for a time happens at the first step at or
// after it, give or take the round-off in numbers such as 0.1.
namespace diracsea {

inline Index first_step_at(double time, double step) {
  constexpr double kMostSteps = 0x1p62;
  const double steps = time / step;
  return static_cast<Index>(std::clamp(std::ceil(steps - 1e-6 - 1e-14 * steps), 0.0, kMostSteps));
}

/// Whether this step serves one of the times 0, every, 2 every, ...; `every` = 0 is never.
inline bool is_due(Index steps, double every, double step) {
  if (every <= 0) return false;
  if (every <= step) return true;
  const double nearest = std::round(static_cast<double>(steps) * step / every);
  return first_step_at(nearest * every, step) == steps ||
         (nearest > 0 && first_step_at((nearest - 1) * every, step) == steps);
}

}  // namespace diracsea
