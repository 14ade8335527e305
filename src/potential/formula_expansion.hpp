#pragma once

#include <optional>
#include <vector>

#include "potential/formula_parser.hpp"

namespace diracsea {

/// The coefficients of a formula that is plainly a polynomial, multiplied out. They let a quartic
/// that is typed as a formula repeat the built-in one's run, where chaos would amplify a fit's
/// error.
std::optional<std::vector<double>> expand_formula(const std::vector<FormulaStep>& steps);

}  // namespace diracsea
