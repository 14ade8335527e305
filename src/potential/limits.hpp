#pragma once

#include <array>
#include <cmath>
#include <limits>

// A formula such as phi^4 log(phi^2) is undefined at 0, and where a power underflows. There the
// fields that are all but 0 are moved out to two distances, which shows where the formula heads.

namespace diracsea {

/// The distances to try in turn. They come from the range of a double and hold in any unit: the
/// first one's fourth power does not underflow, and the last one is 1e-36.
inline constexpr std::array kLimitDistances{0x1p-240, 0x1p-120};
/// From a distance to its nearer partner.
inline constexpr double kNearer = 0x1p-8;

/// Where a quantity is heading, from its values near a point and nearer.
inline double limit_of(double near, double nearer) {
  if (std::abs(near - nearer) <= 1e-9 * std::abs(nearer)) return nearer;
  return std::abs(nearer) < std::abs(near) ? 0 : nearer * std::numeric_limits<double>::infinity();
}

}  // namespace diracsea
