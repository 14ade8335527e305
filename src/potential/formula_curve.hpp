#pragma once

#include <vector>

#include "potential/formula_parser.hpp"

namespace diracsea {

/// A user's formula along one of its variables, with exact derivatives and bounds on their
/// rounding. It takes one point at a time: a lattice goes through a `TapeRunner`.
class FormulaCurve {
 public:
  /// The curve through `point` on which only the variable `along` changes.
  explicit FormulaCurve(std::vector<FormulaStep> steps, std::vector<double> point = {0},
                        int along = 0);

  /// Not finite where the formula is undefined. At 0 it takes the limit, as of phi^4 log(phi^2).
  Derivatives operator()(double x) const;
  double curvature(double x) const;

 private:
  /// Variables nearer to 0 than |`distance`| are moved out to it, and from 0 itself towards its
  /// sign.
  Derivatives evaluate(double x, double distance = 0) const;
  /// The mean of the limits from those sides on which the formula is defined. `x` is approached
  /// from the relative `offset`.
  Derivatives limit_at(double x, double offset = 0) const;

  std::vector<FormulaStep> steps_;
  std::vector<double> point_;
  int along_;
  mutable std::vector<Derivatives> stack_;
};

}  // namespace diracsea
