#pragma once

#include <array>

#include "lattice/geometry.hpp"

namespace diracsea {

/// A mass that is the same at every site, before and after MassLaw has matched it to the step.
struct ConstantMass {
  Complex unmatched;
  Complex matched;
};

/// How the Dirac operator's mass follows from phi. The comoving mass is M = a (m - g phi), and
///
///     matched M = (2/h) sin(h |M| / 2) M / |M|
///
/// for a conformal step h. With that mass, the steps give a fermion at rest exactly the frequency
/// |M|.
struct MassLaw {
  Complex bare = 0;     // a m
  double coupling = 0;  // a g
  double step = 0;      // h; 0 leaves M as it is

  Complex unmatched(Complex phi) const { return bare - coupling * phi; }
  ConstantMass operator()(Complex phi) const;
  bool operator==(const MassLaw&) const = default;
};

/// The real and imaginary parts along a row; the second is null where the mass is real. Rows are
/// padded to whole vectors, and these loops run over the padding.
using RowOf = std::array<double*, 2>;
using ConstRowOf = std::array<const double*, 2>;

void matched_masses(const MassLaw& law, ConstRowOf phi, Index count, RowOf masses);

/// `source` is dE/d(matched M), and the chain rule turns it into J = dE/dM.
/// Sets force = scale * J, and returns the sum of Re(conj(M) J).
double force_from_source(const MassLaw& law, ConstRowOf phi, ConstRowOf source, Index count,
                         double scale, RowOf force);

/// sum += factor * values
void add_scaled_row(const double* values, Index count, double factor, double* sum);

}  // namespace diracsea
