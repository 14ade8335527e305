#pragma once

#include <array>

#include "lattice/geometry.hpp"

namespace diracsea {

struct ConstantMass {
  Complex plain;
  Complex matched;
};

/// The mass that the Dirac operator takes from phi. It is comoving, M = a (m - g phi), and matched
/// to a conformal step h, so that a fermion at rest turns at exactly |M|:
///
///     matched M = (2/h) sin(h |M| / 2) M / |M|
struct MassLaw {
  double bare = 0;      // a m
  double coupling = 0;  // a g
  double step = 0;      // h; 0 leaves M as it is

  Complex plain(Complex phi) const { return bare - coupling * phi; }
  ConstantMass operator()(Complex phi) const;
  bool operator==(const MassLaw&) const = default;
};

/// The real and imaginary parts along a row; the second is null for a real field. Rows are padded
/// to whole vectors, and these loops run over the padding.
using RowOf = std::array<double*, 2>;
using ConstRowOf = std::array<const double*, 2>;

void matched_masses(const MassLaw& law, ConstRowOf phi, Index count, RowOf masses);

/// `source` is the energy's derivative by the matched mass. The chain rule turns it into J,
/// that by M. Sets force = scale * J, and returns the sum of Re(conj(M) J).
double force_from_source(const MassLaw& law, ConstRowOf phi, ConstRowOf source, Index count,
                         double scale, RowOf force);

/// sum += factor * values
void add_scaled_row(const double* values, Index count, double factor, double* sum);

}  // namespace diracsea
