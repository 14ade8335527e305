#pragma once

#include <span>
#include <vector>

#include "potential/formula_parser.hpp"

namespace diracsea {

/// A formula at one point, with its derivatives by the variable number `along` and bounds on their
/// rounding errors. It serves the search for vacua, and the few sites where the tape gives no
/// finite result. Where the formula is 0/0 or 0 * infinity because variables are 0, as sin(x)/x and
/// x^4 log(x^2) are, the results are its limits.
class PointFormula {
 public:
  using Point = std::span<const double>;  // one number for each variable

  explicit PointFormula(std::vector<FormulaStep> steps);

  double value(Point point) const;
  /// The value and the slope. They are not finite where the formula is undefined.
  Derivatives operator()(Point point, int along) const;
  double curvature(Point point, int along) const;

 private:
  struct Limit {
    double value = 0;
    double noisy_within = 0;  // nearer to 0 than this, rounding errors spoil the formula itself
  };

  /// Variables that are 0, or all but 0, are first moved out to `distance`.
  Derivatives evaluate(Point point, int along, double distance = 0) const;
  /// The limit of the derivative of this order (0 for the value): the mean over those sides of 0 on
  /// which the formula is defined.
  Limit limit(Point point, int along, int order) const;

  std::vector<FormulaStep> steps_;
  mutable std::vector<Derivatives> stack_;
};

}  // namespace diracsea
