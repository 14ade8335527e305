#pragma once

#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "lattice/geometry.hpp"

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

enum class Discretisation { kNaive, kWilson };
enum class Precision { kDouble, kSingle };
/// kAuto takes the staggered form wherever it is exact.
enum class OperatorChoice { kAuto, kFull };

struct FermionModel {
  double coupling = 0;
  double mass = 0;
  double flavours = 1;
  Discretisation discretisation = Discretisation::kNaive;
  double wilson_r = 1;
  Boundary boundary = Boundary::kAntiperiodic;
  std::optional<double> renormalisation_mass;  // empty: from the potential
  bool back_reaction = true;
  Precision precision = Precision::kDouble;
  OperatorChoice dirac_operator = OperatorChoice::kAuto;

  bool is_wilson() const { return discretisation == Discretisation::kWilson; }
  /// The Wilson parameter in use: 0 for naive fermions.
  double r() const { return is_wilson() ? wilson_r : 0; }
  /// The flavour number with the doublers taken out.
  double multiplicity(int dims) const { return is_wilson() ? flavours : flavours / (1 << dims); }
  Complex mass_at(Complex phi) const { return mass - coupling * phi; }
};

/// The complex components of a Dirac spinor.
constexpr int spinor_components(int dims, bool complex_scalar) {
  return dims == 3 || (dims == 2 && complex_scalar) ? 4 : 2;
}

struct Stepping {
  double step = 0.1;
  int order = 2;
};

/// The scalar and its velocity at one time, on this rank's block. Index 0 is the real part; the
/// imaginary parts are empty for a real field.
struct ScalarState {
  int components = 1;
  std::array<Field, 2> phi;
  std::array<Field, 2> pi;

  ScalarState(int count, Index sites) : components(count) {
    for (int c = 0; c < count; ++c) {
      phi[c].resize(sites);
      pi[c].resize(sites);
    }
  }
  Complex phi_at(Index site) const { return {phi[0][site], components == 2 ? phi[1][site] : 0}; }
  Complex pi_at(Index site) const { return {pi[0][site], components == 2 ? pi[1][site] : 0}; }
};

}  // namespace diracsea
