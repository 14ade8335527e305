#pragma once

#include <map>
#include <span>
#include <string>

#include "potential/derivatives.hpp"

namespace diracsea {

/// A function that a formula may call. Exactly one of the rules is set.
struct FormulaFunction {
  /// The function and its derivatives at a point.
  Derivatives (*unary)(double) = nullptr;
  Derivatives (*binary)(const Derivatives&, const Derivatives&) = nullptr;
  Derivatives (*variadic)(std::span<const Derivatives>) = nullptr;

  Derivatives operator()(std::span<const Derivatives> arguments) const;
};

/// All of them, by name.
const std::map<std::string, FormulaFunction>& formula_functions();

}  // namespace diracsea
