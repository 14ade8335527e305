#pragma once

#include <memory>
#include <span>

#include "lattice/geometry.hpp"
#include "potential/formula_parser.hpp"

namespace diracsea {

class TapeRunner;

/// The values of a formula in named variables, such as a profile in x, y and z. Where variables
/// are 0 it takes the limit, as of sin(x)/x. It is not finite where the formula is undefined.
class NumericFormula {
 public:
  /// Throws InputError with the place of the mistake.
  explicit NumericFormula(const FormulaSource& formula);

  /// out[i] += the value at variables[0][i], variables[1][i], ...
  void add_values(std::span<const double* const> variables, Index count, double* out) const;

 private:
  std::shared_ptr<const TapeRunner> runner_;
};

}  // namespace diracsea
