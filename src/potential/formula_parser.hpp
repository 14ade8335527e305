#pragma once

#include <vector>

#include "potential/formula_functions.hpp"
#include "potential/model.hpp"

namespace diracsea {

/// One step of a formula in reverse Polish notation.
struct FormulaStep {
  enum class Kind { kNumber, kField, kCall, kSkipIfZero, kSkip, kNothing };

  Kind kind = Kind::kNothing;
  double number = 0;
  FormulaFunction function{};
  int count = 0;    // the arguments of a call, or the steps to skip
  char symbol = 0;  // of a call that is one of + - * / ^
};

/// Reads a formula with muParser. Throws InputError with the place of the mistake.
std::vector<FormulaStep> parse_formula(const ExpressionPotential& expression);

}  // namespace diracsea
