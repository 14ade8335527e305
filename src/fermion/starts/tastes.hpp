#pragma once

#include "fermion/dirac/free_dirac.hpp"

namespace diracsea {

/// An amplitude for each of the 2^d momenta that the staggered H mixes; see "The staggered form" in
/// docs/equations.md. Bit j of a corner's number tells whether pi/dx is added along axis j.
///
///     k + (0, pi)  2 ----- 3  k + (pi, pi)     the hopping along axis j flips bits 0 to j
///                  |       |                   the mass flips all bits
///     k            0 ----- 1  k + (pi, 0)      the shift S_j by one site flips bits from j on
///
/// A multiplet of 2^d corners has 2^(d-1) levels in each band, all of one energy: the tastes.
using Corners = std::array<Complex, 8>;

/// The corner on which the Fourier index `k` sits, where `multiplets` is half the lattice.
int corner_of(const Geometry& multiplets, const Coord& k);

/// Spreads amplitudes v, given on the even corners, over both tastes, so that the noise in their
/// sources psi^+ beta psi cancels where the mass is small. Needs two or three dimensions.
///
///     first = (1 + i S_0 S_1) v / sqrt 2          result = first + phase (K / |K|) S_0 first
///
/// A shift commutes with the hopping term K and anticommutes with the mass term. So in its
/// eigenvectors psi^+ beta psi vanishes at zero mass. A random `phase` keeps the ensemble unbiased.
Corners pair_tastes(const Geometry& multiplets, const Coord& k, const FreeMode& mode,
                    Corners amplitudes, Complex phase);

}  // namespace diracsea
