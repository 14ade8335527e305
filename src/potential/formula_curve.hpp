#pragma once

#include <vector>

#include "potential/formula_parser.hpp"

namespace diracsea {

/// A user's formula with exact derivatives. Differences would lose the force on a plateau, under a
/// large constant and beside a kink.
class FormulaCurve {
 public:
  /// Throws InputError with the place of the mistake.
  explicit FormulaCurve(const ExpressionPotential& expression);

  /// Not finite where the formula is undefined. At 0 it takes the limit, as of phi^4 log(phi^2).
  Derivatives operator()(double phi) const;
  double curvature(double phi) const;
  const std::vector<FormulaStep>& steps() const { return steps_; }

 private:
  Derivatives evaluate(double phi) const;
  /// The mean of the limits from those sides of `phi` on which the formula is defined.
  Derivatives limit_at(double phi) const;

  std::vector<FormulaStep> steps_;
  mutable std::vector<Derivatives> stack_;
};

}  // namespace diracsea
