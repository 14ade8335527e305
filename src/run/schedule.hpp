#pragma once

#include <algorithm>
#include <cmath>

#include "evolve/settings.hpp"

// time = start_time + steps * step. Whatever is scheduled for a time happens at the first step at
// or after that time. A small tolerance allows for the round-off in numbers such as 0.1.
namespace diracsea {

inline double time_at_step(const Settings& settings, Index steps) {
  return settings.start_time + static_cast<double>(steps) * settings.stepping.step;
}

inline Index first_step_at(const Settings& settings, double time) {
  constexpr double kMostSteps = 0x1p62;
  const double step = settings.stepping.step;
  const double steps = (time - settings.start_time) / step - 1e-6 - 1e-14 * (time / step);
  return static_cast<Index>(std::clamp(std::ceil(steps), 0.0, kMostSteps));
}

inline Index last_step_of(const Settings& settings) {
  return first_step_at(settings, settings.end_time);
}

/// Whether an output with the interval `every` is taken at this step: at the start, and at the
/// first step that reaches each multiple of `every`. An interval of 0 means never. The multiples
/// count from t = 0, so a branch has its rows at the times where its first run would have had them.
inline bool is_due(const Settings& settings, Index steps, double every) {
  if (every <= 0) return false;
  if (every <= settings.stepping.step) return true;
  const double nearest = std::round(time_at_step(settings, steps) / every);
  return first_step_at(settings, nearest * every) == steps ||
         (nearest > 0 && first_step_at(settings, (nearest - 1) * every) == steps);
}

}  // namespace diracsea
