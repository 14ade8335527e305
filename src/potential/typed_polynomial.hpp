#pragma once

#include <map>
#include <optional>
#include <vector>

#include "potential/formula_parser.hpp"

namespace diracsea {

/// The power of each variable in a term, by the variable's number. A constant term has none.
using TermPowers = std::map<int, int>;

/// The coefficient of each term, if the formula was typed as a sum of unlike terms, each a number
/// times powers of variables: phi^2/2 - g*phi^2*chi^2. A sum in brackets is never multiplied out,
/// since (phi^2 - v^2)^2 would then lose its digits near phi = v.
std::optional<std::map<TermPowers, double>> typed_polynomial(const std::vector<FormulaStep>& steps);

}  // namespace diracsea
