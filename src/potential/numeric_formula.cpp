#include "potential/numeric_formula.hpp"

#include <algorithm>

#include "potential/tape/runner.hpp"

namespace diracsea {

// A tape has at least one input, so a formula without variables gets one that it does not read.
NumericFormula::NumericFormula(const FormulaSource& formula)
    : runner_(std::make_shared<TapeRunner>(
          parse_formula(formula),
          std::vector<int>(std::max<std::size_t>(formula.variables.size(), 1), 1))) {}

void NumericFormula::add_values(std::span<const double* const> variables, Index count,
                                double* out) const {
  const Field zeros(variables.empty() ? count : 0);
  const double* unread = zeros.data();
  runner_->run(
      {.phi = variables.empty() ? &unread : variables.data(), .values = out, .count = count}, 1);
}

}  // namespace diracsea
