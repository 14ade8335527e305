#pragma once

#include <map>
#include <span>
#include <string>

#include "potential/jet.hpp"

namespace diracsea {

/// A function that a formula may call. Exactly one of the rules is set.
struct FormulaFunction {
  /// The function and its derivatives at a point.
  Jet (*unary)(double) = nullptr;
  Jet (*binary)(const Jet&, const Jet&) = nullptr;
  Jet (*variadic)(std::span<const Jet>) = nullptr;

  Jet operator()(std::span<const Jet> arguments) const;
};

/// All of them, by name.
const std::map<std::string, FormulaFunction>& formula_functions();

}  // namespace diracsea
