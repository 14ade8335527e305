#pragma once

#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "lattice/scalar_state.hpp"

namespace diracsea {

/// V = mu2 |phi|^2 / 2 + lambda |phi|^4 / 24.
struct QuarticPotential {
  double mu2 = 0;
  double lambda = 0;
};

/// V = sum of coefficients[n] phi^n. For a complex field, phi stands for its modulus.
struct PolynomialPotential {
  std::vector<double> coefficients;
};

/// A formula in `phi` and the constants. For a complex field, phi stands for its modulus.
struct ExpressionPotential {
  std::string formula;
  std::map<std::string, double> constants;
};

struct ScalarModel {
  bool is_complex = false;
  std::variant<QuarticPotential, PolynomialPotential, ExpressionPotential> potential;

  int components() const { return is_complex ? 2 : 1; }
};

}  // namespace diracsea
