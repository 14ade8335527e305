#pragma once

#include <vector>

#include "potential/formula_parser.hpp"
#include "potential/tape/graph.hpp"

namespace diracsea {

/// A formula and its derivatives, as nodes of a graph whose inputs are the real components.
struct FormulaGradient {
  FormulaGraph graph;
  int value = 0;            // the node of V
  std::vector<int> forces;  // the node of dV/dphi, for each component
};

/// Finds V and all dV/dphi by the chain rule (automatic differentiation in reverse mode).
/// `components` is the number of real components of each field: 1, 2 or 4. The formula's variables
/// are these fields, and then the scale factor.
FormulaGradient differentiate(const std::vector<FormulaStep>& steps,
                              const std::vector<int>& components);

}  // namespace diracsea
