#pragma once

#include <vector>

#include "potential/formula_parser.hpp"
#include "potential/tape/graph.hpp"

namespace diracsea {

/// A formula and its derivatives, as nodes of a graph whose inputs are the real components.
struct FormulaGradient {
  FormulaGraph graph;
  int value = 0;
  std::vector<int> forces;  // by component
};

/// Differentiates in reverse mode. `components` has 1, 2 or 4 for each field, and any further
/// variable is the scale factor.
FormulaGradient differentiate(const std::vector<FormulaStep>& steps,
                              const std::vector<int>& components);

}  // namespace diracsea
