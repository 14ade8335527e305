#pragma once

#include <span>
#include <string>
#include <vector>

#include "potential/tape/graph.hpp"

namespace diracsea {

/// A function's value, and its derivative by each argument.
struct ValueAndPartials {
  Symbol value;
  std::vector<Symbol> partials{};  // empty if all are 0, as for `sign` or `<`
};

/// Applies a function or operator, given by its name in formulas. There are six more names: "?" for
/// a ? b : c, and "exp-1", "cos-1", "cosh-1", "sqrt(1+)-1" and "log(1+)" for exp(x) - 1 and its
/// like, in forms that stay accurate near x = 0.
ValueAndPartials apply_rule(const std::string& name, std::span<const Symbol> arguments);

}  // namespace diracsea
