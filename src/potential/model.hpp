#pragma once

#include <string>
#include <variant>
#include <vector>

#include "lattice/scalar_state.hpp"
#include "potential/constants.hpp"
#include "potential/representation.hpp"

namespace diracsea {

/// V = mu2 |phi|^2 / 2 + lambda |phi|^4 / 24.
struct QuarticPotential {
  double mu2 = 0;
  double lambda = 0;
};

/// V = sum of coefficients[n] phi^n. Unless the field is real, phi stands for its modulus.
struct PolynomialPotential {
  std::vector<double> coefficients;
};

/// A formula in the fields and the constants. A complex field's name stands for its modulus.
struct ExpressionPotential {
  std::string formula;
  FormulaConstants constants;
};

/// One scalar, by the name that it has in formulas and outputs.
struct NamedField {
  std::string name;
  Representation representation{};

  int components() const { return representation.components(); }
  /// The name of its velocity in snapshots.
  std::string velocity_name() const { return name == "phi" ? "pi" : name + "_pi"; }
};

struct ScalarModel {
  Representation representation{};  // of phi, which alone couples to the fermions
  std::variant<QuarticPotential, PolynomialPotential, ExpressionPotential> potential;
  std::vector<NamedField> extras{};
  /// Whether a formula may use `scale_factor`, as it may on a fixed background.
  bool knows_scale_factor = false;
  /// A run with gauge fields may have no scalar. Then phi is a real field that stays zero, and it
  /// is neither moved, measured nor stored.
  bool is_absent = false;

  /// Of phi.
  int components() const { return representation.components(); }
  /// phi, then the extra scalars.
  std::vector<NamedField> fields() const {
    std::vector<NamedField> all{{"phi", representation}};
    all.insert(all.end(), extras.begin(), extras.end());
    return all;
  }
  int all_components() const {
    int count = components();
    for (const NamedField& field : extras) count += field.components();
    return count;
  }
};

}  // namespace diracsea
