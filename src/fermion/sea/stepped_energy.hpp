#pragma once

#include <algorithm>
#include <cmath>

namespace diracsea {

/// The energy of a level omega under time steps of length h. With y = h omega / 2,
///
///     kFrequency    (2/h) asin(y)          the rate of its phase, which sets the sea's force
///     kEnergy       omega sqrt(1 - y^2)    the energy that the steps conserve
///
/// Both are omega at h = 0. See "Matching the vacuum to the step" in docs/equations.md.
struct SteppedEnergy {
  enum class Kind { kFrequency, kEnergy };

  double step = 0;
  Kind kind = Kind::kFrequency;

  struct Result {
    double excess;  // that energy, less omega
    double slope;   // d(that energy) / d omega
  };

  Result operator()(double omega) const {
    if (step == 0) return {0, 1};
    // The step is unstable from y = 1. A cell of a table may reach that far although the
    // field does not, so the curve is continued by its tangent.
    constexpr double kLast = 0.99;
    const double y = std::min(step * omega / 2, kLast);
    const double beyond = omega - 2 * y / step;
    const double root = std::sqrt(1 - y * y);
    const double value = kind == Kind::kFrequency ? std::asin(y) : y * root;
    const double slope = kind == Kind::kFrequency ? 1 / root : (1 - 2 * y * y) / root;
    return {2 * (value - y) / step + (y == kLast ? (slope - 1) * beyond : 0), slope};
  }
};

}  // namespace diracsea
