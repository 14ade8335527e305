#pragma once

#include <functional>
#include <vector>

#include "scalar/starts/vortex_profile.hpp"

namespace diracsea {

/// The core of a straight string or of a loop. Points are in the strings' frame, whose last axis
/// runs along a straight string, or is normal to the loop.
struct StringCore {
  const VortexProfile* profile = nullptr;
  int winding = 1;
  Point position{};  // on the string, or the loop's centre
  Point velocity{};
  /// 0 for a straight string. A plane through a loop's axis cuts it at a vortex and an antivortex,
  /// so a loop has two cores. The one beyond the axis has a negative radius.
  double radius = 0;
};

/// The fields at a site and on its three links, with q = e Q.
struct LocalStringSite {
  Complex value;      // phi / vev
  Complex rate;       // its time derivative
  Point potential{};  // q A
  Point electric{};   // q E
};

/// Local strings that are far enough apart for their gauge-invariant fields to be superposed:
///
///     |phi| = vev times the product of f(r),
///     grad(arg phi) - q A = the sum of n (1 - a(r)) grad(angle),
///
/// with r and the angle in each core's rest frame. The time components of the same formulas give
/// the velocity of phi and E = -v x B. The phase of phi is then a choice of gauge, and A follows
/// from it. So the field is exactly the vacuum away from the cores.
struct LocalStrings {
  std::vector<StringCore> cores;  // with their periodic images
  /// Any phase that winds about the cores, and is smooth elsewhere.
  std::function<double(const Point&)> phase;
  double spacing = 1;
  /// q B of gauge.u1.flux. Its potential, B x along the second axis, is left out of A.
  double uniform_field = 0;

  /// `site` is in lattice units. It must not lie on a core.
  LocalStringSite at(const Coord& site) const;
};

}  // namespace diracsea
