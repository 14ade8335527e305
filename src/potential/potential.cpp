#include "potential/potential.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "potential/cell_table.hpp"
#include "potential/central_polynomial.hpp"
#include "potential/formula_curve.hpp"
#include "potential/formula_expansion.hpp"

namespace diracsea {
namespace {

constexpr double kFormulaTolerance = 5e-13;

/// A polynomial in a real field, or in the modulus of a complex one.
class FieldPolynomial {
 public:
  FieldPolynomial(std::vector<double> coefficients, bool is_complex, double reach2)
      : is_complex_(is_complex) {
    while (!coefficients.empty() && coefficients.back() == 0) coefficients.pop_back();
    coefficients.resize(std::max<std::size_t>(coefficients.size(), 3));
    force_ = {.at_zero = coefficients[1], .ratio = {}, .is_even = true, .reach2 = reach2};
    for (std::size_t n = 1; n < coefficients.size(); n += 2) force_.is_even &= coefficients[n] == 0;
    for (std::size_t n = 0; n < coefficients.size(); n += force_.is_even ? 2 : 1) {
      energy_.push_back(coefficients[n]);
      if (n >= 2) force_.ratio.push_back(static_cast<double>(n) * coefficients[n]);
    }
    if (force_.ratio.size() % 2 == 1) force_.ratio.push_back(0);
  }

  bool reaches(Complex phi) const { return std::norm(phi) <= force_.reach2; }
  double value(Complex phi) const { return horner(energy_, variable(phi)); }
  /// This and `kick` return whether they left out any site, as beyond reach.
  bool add_values(const ScalarState& state, Field& out) const {
    bool left_any = false;
    const auto add = [&](Index site, double energy) {
      const bool beyond = std::norm(state.phi_at(site)) > force_.reach2;
      out[site] += beyond ? 0 : energy;
      left_any |= beyond;
    };
    Index site = 0;
    for (; site + kAbreast <= std::ssize(out); site += kAbreast) {
      std::array<double, kAbreast> x{};
      std::array<double, kAbreast> sums{};
      for (int i = 0; i < kAbreast; ++i) x[i] = variable(state.phi_at(site + i));
      for (auto n = energy_.size(); n-- > 0;) {
        for (int i = 0; i < kAbreast; ++i) sums[i] = sums[i] * x[i] + energy_[n];
      }
      for (int i = 0; i < kAbreast; ++i) add(site + i, sums[i]);
    }
    for (; site < std::ssize(out); ++site) add(site, value(state.phi_at(site)));
    return left_any;
  }
  bool kick(const KickSpan& span, double scale) const {
    return kick_by_polynomial(force_, span, scale);
  }

 private:
  double variable(Complex phi) const {
    if (force_.is_even) return std::norm(phi);
    return is_complex_ ? local::modulus_of(phi) : phi.real();
  }

  bool is_complex_;
  std::vector<double> energy_;  // in phi^2 if even
  local::PolynomialForce force_;
};

Derivatives polynomial_at(const std::vector<double>& coefficients, double phi) {
  Derivatives sum;
  for (auto n = coefficients.size(); n-- > 0;) {
    sum = sum * Derivatives::variable(phi) + Derivatives{coefficients[n]};
  }
  return sum;
}

class ExactPolynomial final : public Potential {
 public:
  ExactPolynomial(const std::vector<double>& coefficients, bool is_complex,
                  std::optional<double> minimum)
      : Potential(is_complex, minimum),
        coefficients_(coefficients),
        polynomial_(coefficients, is_complex, std::numeric_limits<double>::infinity()) {}

  double value(Complex phi) const override { return polynomial_.value(phi); }
  void kick(const KickSpan& span, double scale) const override { polynomial_.kick(span, scale); }
  void add_values(const ScalarState& state, Field& out) const override {
    polynomial_.add_values(state, out);
  }
  double curvature(double phi) const override {
    return polynomial_at(coefficients_, is_complex() ? std::abs(phi) : phi).curvature;
  }

 private:
  std::vector<double> coefficients_;
  FieldPolynomial polynomial_;
};

/// One polynomial around 0, and a table of cells beyond its reach.
class TabulatedFormula final : public Potential {
 public:
  TabulatedFormula(const FormulaCurve& formula, bool is_complex, std::optional<double> minimum,
                   const CentralPolynomial& centre)
      : Potential(is_complex, minimum),
        formula_(formula),
        centre_(centre.coefficients, is_complex, reach2_of(centre)),
        cells_(formula, {.argument = {.is_squared = is_complex},
                         .is_complex = is_complex,
                         .bits = 7,
                         .terms = local::CellForce::kManyTerms,
                         .tolerance = kFormulaTolerance,
                         .skip_up_to = reach2_of(centre)}) {}

  double value(Complex phi) const override {
    return centre_.reaches(phi) ? centre_.value(phi) : cells_.value(phi);
  }
  void kick(const KickSpan& span, double scale) const override {
    if (centre_.kick(span, scale)) cells_.kick(span, scale);
  }
  void add_values(const ScalarState& state, Field& out) const override {
    if (centre_.add_values(state, out)) cells_.add_values(state, out);
  }
  double curvature(double phi) const override {
    return formula_.curvature(is_complex() ? std::abs(phi) : phi);
  }

 private:
  static double reach2_of(const CentralPolynomial& centre) {
    return centre.reach > 0 ? centre.reach * centre.reach : -1;
  }

  FormulaCurve formula_;
  FieldPolynomial centre_;
  CellTable cells_;
};

std::shared_ptr<const Potential> build_potential(const QuarticPotential& quartic, bool is_complex) {
  const auto [mu2, lambda] = quartic;
  std::optional<double> minimum;
  if (mu2 > 0 || lambda > 0) minimum = mu2 < 0 ? std::sqrt(-6 * mu2 / lambda) : 0;
  return std::make_shared<ExactPolynomial>(std::vector<double>{0, 0, mu2 / 2, 0, lambda / 24},
                                           is_complex, minimum);
}

std::shared_ptr<const Potential> build_potential(const PolynomialPotential& polynomial,
                                                 bool is_complex) {
  const PotentialSurvey survey(
      [&](double phi) { return polynomial_at(polynomial.coefficients, phi); }, is_complex);
  return std::make_shared<ExactPolynomial>(polynomial.coefficients, is_complex, survey.minimum());
}

std::shared_ptr<const Potential> build_potential(const ExpressionPotential& expression,
                                                 bool is_complex) {
  const FormulaCurve formula(expression);
  const PotentialSurvey survey(formula, is_complex);
  if (!survey.is_defined_anywhere()) {
    throw InputError(
        fmt::format("the potential's formula '{}' is not finite for any phi tried; "
                    "look for a division by zero or a root of a negative constant",
                    expression.formula));
  }
  // Multiplying out can cancel badly, as in (phi - 1)^14.
  const auto expansion = expand_formula(formula.steps());
  if (expansion && polynomial_matches(survey, *expansion, kFormulaTolerance)) {
    return std::make_shared<ExactPolynomial>(*expansion, is_complex, survey.minimum());
  }
  return std::make_shared<TabulatedFormula>(formula, is_complex, survey.minimum(),
                                            fit_central_polynomial(survey, kFormulaTolerance));
}

}  // namespace

Complex LocalEnergy::derivative(Complex phi) const {
  const std::array<double, 2> field{phi.real(), phi.imag()};
  std::array<double, 2> force{};
  KickSpan site{{field.data()}, {force.data()}, 1};
  if (is_complex_) site = {{field.data(), &field[1]}, {force.data(), &force[1]}, 1};
  kick(site, -1);
  return {force[0], force[1]};
}

double Potential::mass() const {
  const double square = curvature(vev());
  return square > 0 && std::isfinite(square) ? std::sqrt(square) : 0;
}

std::shared_ptr<const Potential> make_potential(const ScalarModel& model) {
  return std::visit([&](const auto& form) { return build_potential(form, model.is_complex); },
                    model.potential);
}

}  // namespace diracsea
