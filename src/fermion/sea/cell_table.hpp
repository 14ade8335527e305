#pragma once

#include <vector>

#include "fermion/sea/polynomial_fit.hpp"
#include "fermion/sea/table_kernel.hpp"
#include "potential/derivatives.hpp"

namespace diracsea {

/// The counterterm as a function of the mass M. It is a sum over all modes, and so is tabulated.
/// The width of a cell is a fixed fraction of the argument, so the cells cover every scale. A cell
/// is filled when a site first lands in it, with a polynomial through the exact force and its
/// integral for the energy. Where that misses the tolerance, as at a kink, the cell's sites use the
/// exact curve instead.
class CellTable final : public LocalEnergy {
 public:
  struct Design {
    local::TableArgument argument;  // if squared, its offset is 0 or a power of two
    bool is_complex = false;
    int bits = 0;          // an octave has 2^bits cells
    double tolerance = 0;  // relative to the largest force in the cell
  };

  /// `exact` takes M + offset, or |M| where the argument is squared.
  CellTable(Curve exact, const Design& design);

  void kick(const KickSpan& span, double scale) const override;
  using LocalEnergy::add_values;
  void add_values(const KickSpan& span, double* out) const override;

 private:
  /// The slot of the cell that holds `argument`, which it fills if need be.
  std::size_t slot_of(double argument) const;
  std::size_t fill(std::uint64_t key) const;
  /// The exact curve as a function of the table's argument.
  Derivatives sample(double argument) const;
  Derivatives exact_at(Complex mass) const;
  Complex exact_derivative(Complex mass) const;

  Curve exact_;
  Derivatives at_zero_;  // whole lattices start there, and no cell holds it
  double tolerance_;
  PolynomialFit fit_;
  mutable local::CellForce force_;
  mutable std::vector<local::MissedSite> missed_;
};

}  // namespace diracsea
