#pragma once

#include <span>
#include <string>
#include <vector>

#include "potential/tape/graph.hpp"

namespace diracsea {

/// A function's value, and its derivative by each argument.
struct ValueAndPartials {
  Symbol value;
  std::vector<Symbol> partials{};  // none for a step function
};

/// The rule of a function or operator, by its name in formulas. "?" chooses, and "exp-1", "cos-1",
/// "cosh-1", "sqrt(1+)-1" and "log(1+)" keep their accuracy near 0.
ValueAndPartials apply_rule(const std::string& name, std::span<const Symbol> arguments);

}  // namespace diracsea
