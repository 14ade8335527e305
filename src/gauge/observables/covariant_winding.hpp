#pragma once

#include <array>

#include "lattice/geometry.hpp"

namespace diracsea {

/// A charged field on the three plaquettes that have the site x as their lowest corner.
struct ChargedCell {
  int dims = 3;
  /// Corner n lies one site ahead along axis i if bit i of n is set.
  std::array<Complex, 7> corners{};
  /// The links are exp(i angle). Entry [j][j] is the link from x along j, and [i][j] that from
  /// x + i along j.
  std::array<Point, 3> angles{};
};

/// The length of string through those plaquettes, in lattice units. The winding of one is
///
///     2 pi n = the sum over its links of arg(conj(phi(x)) L_j(x) phi(x + j)) + e Q B dx^2,
///
/// with each term between -pi and pi (Kajantie et al., Phys. Lett. B 428 (1998) 334). No term
/// depends on the gauge. The strings' direction weights the count, as in
/// scalar/observables/defects-inl.hpp.
double string_length_in(const ChargedCell& cell);

}  // namespace diracsea
