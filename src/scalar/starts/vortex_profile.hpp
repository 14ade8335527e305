#pragma once

#include <limits>

#include "potential/potential.hpp"
#include "scalar/starts/radial_profile.hpp"

namespace diracsea {

/// A local vortex of winding n at rest, after Nielsen and Olesen. With q = e Q,
///
///     phi = vev f(r) exp(i n angle),      q A = n a(r) grad(angle).
///
/// Both f and a rise from 0 to 1, so the flux is 2 pi n / q. They minimise the energy
///
///     integral of vev^2 (f'^2 + (n (1 - a) f / r)^2) / 2 + V(vev f) + (n a' / (q r))^2 / 2.
struct VortexProfile {
  RadialProfile one_minus_f;
  RadialProfile one_minus_a;
};

/// How a profile is made to end, so that a periodic box needs only a few of its images.
struct VortexReach {
  /// f and a are solved for with the value 1 at this radius, if they have not reached it before.
  double wall = std::numeric_limits<double>::infinity();
  /// 1 - f and 1 - a are multiplied by (1 + x) exp(-x), with x = r^2 / (2 taper^2). That is so
  /// smooth that it leaves the sum over the images of a box of about this size as it is.
  double taper = std::numeric_limits<double>::infinity();
};

/// `core` is roughly the size of the scalar's core. If `is_fixed`, f is tanh(r / core)^|n| and only
/// a is solved for.
VortexProfile solve_vortex_profile(const Potential& potential, double q, int winding, double core,
                                   bool is_fixed, VortexReach limits);

}  // namespace diracsea
