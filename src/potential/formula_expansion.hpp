#pragma once

#include <map>
#include <optional>
#include <vector>

#include "potential/formula_parser.hpp"

namespace diracsea {

/// The coefficients of a polynomial, by the powers of its variables.
using PolynomialTerms = std::map<std::vector<int>, double>;

/// A formula that is plainly a polynomial, multiplied out. This lets a quartic that is typed as a
/// formula repeat the built-in one's run, where chaos would amplify any other rounding.
std::optional<PolynomialTerms> expand_formula(const std::vector<FormulaStep>& steps, int variables);

}  // namespace diracsea
