#pragma once

#include <functional>
#include <variant>

#include "scalar/starts/radial_profile.hpp"

// The bounce: the solution of
//
//     f'' + (D - 1) f' / r = U'(f),    f'(0) = 0,    f(infinity) = 0
//
// that has no node. Critical bubbles and Q-balls are both of this form.
namespace diracsea {

/// The search along a potential spans these distances, since its scale is not known.
constexpr double kLeastFieldDistance = 0x1p-128;
constexpr double kGreatestFieldDistance = 0x1p128;
/// The ratio of one distance of that search to the one before.
constexpr double kFieldDistanceGrowth = 1.02;

/// U and U' at the distance f > 0 from a vacuum, on one side of it.
struct BouncePotential {
  std::function<double(double)> value;
  std::function<double(double)> slope;
  /// Nearer to the vacuum than this, round-off may hide the sign of the slope.
  double least_distance = kLeastFieldDistance;
};

/// Why there is no bounce, from the least telling reason to the most.
enum class NoBounce {
  kNothingLower,  // U never falls below U(0)
  kDegenerate,    // U has another minimum as low as U(0), but none lower
  kNoBarrier,     // U falls from f = 0 on
  kNoSolution,    // U falls below U(0) behind a barrier, but no f(0) leads to f(infinity) = 0
};

/// The bounce in `dims` dimensions, into the nearest region where U is below U(0). Its error is
/// about 1e-5 of f(0). The radius of a very thin wall is right to better than 1e-3.
std::variant<RadialProfile, NoBounce> find_bounce(const BouncePotential& potential, int dims);

}  // namespace diracsea
