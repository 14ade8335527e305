#pragma once

#include "fermion/dirac/free_dirac.hpp"

namespace diracsea {

/// An amplitude for each of the 2^d momenta that the staggered H mixes. Bit j of a corner's number
/// tells whether pi/a is added along axis j.
using Corners = std::array<Complex, 8>;

/// The corner on which the Fourier index `k` sits, where `cells` is half the lattice.
int corner_of(const Geometry& cells, const Coord& k);

/// Spreads amplitudes, given on the even corners, over both tastes of the staggered form, so that
/// the noise in their currents cancels where the mass is small. Needs two or three dimensions.
///
/// A shift by one site commutes with the hopping term and turns the mass round. An eigenvector of
/// it therefore has no scalar current but what the mass makes. So the second taste gets the shifted
/// first one, times `phase`; a random phase keeps the ensemble unbiased.
Corners pair_tastes(const Geometry& cells, const Coord& k, const FreeMode& mode, Corners amplitudes,
                    Complex phase);

}  // namespace diracsea
