#pragma once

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

/// `core` is roughly the size of the scalar's core. If `is_fixed`, f is tanh(r / core)^|n| and only
/// a is solved for. Both reach 1 at the radius `farthest`, if they have not before.
VortexProfile solve_vortex_profile(const Potential& potential, double q, int winding, double core,
                                   bool is_fixed, double farthest);

}  // namespace diracsea
