#pragma once

#include <algorithm>
#include <cmath>

namespace diracsea {

/// What a step of length h makes of a level of energy omega. With y = h omega / 2:
///
///     it turns at the frequency  (2/h) asin(y),    which sets the sea's force;
///     its conserved energy is    omega sqrt(1 - y^2).
///
/// Both are omega at h = 0. See "Matching the vacuum to the step" in docs/equations.md.
struct SteppedEnergy {
  enum class Kind { kFrequency, kEnergy };

  double step = 0;
  Kind kind = Kind::kFrequency;

  struct Result {
    double excess;  // over omega
    double slope;   // of the whole, by omega
  };

  Result operator()(double omega) const {
    if (step == 0) return {0, 1};
    // The step is unstable from y = 1. Tables reach past the field, so a tangent takes over there.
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
