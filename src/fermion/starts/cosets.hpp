#pragma once

#include "lattice/geometry.hpp"

namespace diracsea {

/// Divides the Fourier indices of a lattice into the cosets of a sublattice, chosen so that the
/// momenta within each lie as far apart as they can.
class Cosets {
 public:
  Cosets(const Geometry& lattice, Index count);

  Index count() const { return basis_[0][0] * basis_[1][1] * basis_[2][2]; }
  Index of(Coord k) const { return coset_in(basis_, k); }

 private:
  /// Hermite's normal form: vector j is zero along the axes before j.
  using Basis = std::array<Coord, 3>;

  static Index coset_in(const Basis& basis, Coord k);

  Basis basis_{};
};

}  // namespace diracsea
