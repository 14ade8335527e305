#include "potential/potential.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "base/error.hpp"
#include "potential/cell_table.hpp"
#include "potential/central_polynomial.hpp"
#include "potential/formula_curve.hpp"
#include "potential/formula_expansion.hpp"
#include "potential/local_kernels.hpp"
#include "potential/tape/runner.hpp"

namespace diracsea {
namespace {

constexpr double kFormulaTolerance = 5e-13;
/// The `Tape::cost` at which a table is as fast. It is fixed, so that all ranks choose alike.
constexpr int kCostOfTable = 18;

/// The kernels' form of a polynomial in phi / unit, or in |phi| / unit.
local::PolynomialEnergy polynomial_energy(std::vector<double> coefficients, double unit = 1) {
  while (!coefficients.empty() && coefficients.back() == 0) coefficients.pop_back();
  coefficients.resize(std::max<std::size_t>(coefficients.size(), 3));
  local::PolynomialEnergy result{{}, coefficients[1] / unit, {}, true};
  for (std::size_t n = 1; n < coefficients.size(); n += 2) result.is_even &= coefficients[n] == 0;
  for (std::size_t n = 0; n < coefficients.size(); n += result.is_even ? 2 : 1) {
    result.energy.push_back(coefficients[n]);
    if (n >= 2) result.ratio.push_back(static_cast<double>(n) * coefficients[n] / (unit * unit));
  }
  if (result.energy.size() % 2 == 1) result.energy.push_back(0);
  if (result.ratio.size() % 2 == 1) result.ratio.push_back(0);
  result.zoom = result.is_even ? 1 / (unit * unit) : 1 / unit;
  return result;
}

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
        polynomial_(polynomial_energy(coefficients)) {}

  void kick(const KickSpan& span, double scale) const override {
    kick_by_polynomial(polynomial_, span, scale, false);
  }
  double kick_and_sum(const KickSpan& span, double scale) const override {
    return kick_by_polynomial(polynomial_, span, scale, true).sum;
  }
  void add_values(const KickSpan& span, double* out) const override {
    add_polynomial(polynomial_, span, out);
  }
  double curvature(double phi) const override {
    return polynomial_at(coefficients_, is_complex() ? std::abs(phi) : phi).curvature;
  }

 private:
  std::vector<double> coefficients_;
  local::PolynomialEnergy polynomial_;
};

/// A formula along one field, which becomes variable 0. The other fields that it names follow,
/// if they are at zero.
struct FormulaSlice {
  FormulaSlice(const ScalarModel& model, int field, std::span<const double> values)
      : steps(parse_potential(model)), components{model.fields()[field].components()} {
    std::vector<int> named{field};
    for (FormulaStep& step : steps) {
      if (step.kind != FormulaStep::Kind::kVariable) continue;
      if (step.variable > std::ssize(model.extras)) {  // the scale factor
        step = {.kind = FormulaStep::Kind::kNumber, .number = 1};
        continue;
      }
      if (step.variable != field && !values.empty() && values[step.variable] != 0) {
        step = {.kind = FormulaStep::Kind::kNumber, .number = values[step.variable]};
        continue;
      }
      if (std::ranges::count(named, step.variable) == 0) named.push_back(step.variable);
      step.variable = static_cast<int>(std::ranges::find(named, step.variable) - named.begin());
    }
    components.resize(named.size(), 1);
  }

  FormulaCurve curve() const { return FormulaCurve(steps, std::vector<double>(components.size())); }

  /// Its coefficients, if it is plainly a polynomial once the other fields are 0.
  std::optional<std::vector<double>> expanded() const {
    std::vector<FormulaStep> alone = steps;
    for (FormulaStep& step : alone) {
      if (step.variable > 0) step = {.kind = FormulaStep::Kind::kNumber};
    }
    const auto terms = expand_formula(alone, 1);
    if (!terms) return std::nullopt;
    std::vector<double> coefficients(terms->rbegin()->first[0] + 1);
    for (const auto& [powers, coefficient] : *terms) coefficients[powers[0]] = coefficient;
    return coefficients;
  }

  std::vector<FormulaStep> steps;
  std::vector<int> components;  // by variable
};

/// One polynomial around 0. Beyond its reach runs the formula's tape or, where that would be
/// slower, a table of cells.
class FormulaPotential final : public Potential {
 public:
  FormulaPotential(const FormulaSlice& slice, const PotentialSurvey& survey)
      : Potential(slice.components[0] == 2, survey.minimum()),
        curve_(slice.curve()),
        fit_(fit_central_polynomial(survey, kFormulaTolerance)),
        centre_(polynomial_energy(fit_.coefficients, fit_.unit)) {
    centre_.reach2 = fit_.reach > 0 ? fit_.reach * fit_.reach : -1;
    if (slice.components.size() == 1) {
      tape_ = std::make_unique<TapeRunner>(slice.steps, slice.components);
      if (tape_->cost() <= kCostOfTable) return;
    }
    tape_.reset();
    cells_ = std::make_unique<CellTable>(curve_,
                                         CellTable::Design{.argument = {.is_squared = is_complex()},
                                                           .is_complex = is_complex(),
                                                           .bits = 7,
                                                           .terms = local::CellForce::kManyTerms,
                                                           .tolerance = kFormulaTolerance,
                                                           .skip_up_to = centre_.reach2});
  }

  void kick(const KickSpan& span, double scale) const override { apply(span, scale, false); }
  double kick_and_sum(const KickSpan& span, double scale) const override {
    return apply(span, scale, true);
  }
  void add_values(const KickSpan& span, double* out) const override {
    if (centre_.reach2 >= 0 && !add_polynomial(centre_, span, out)) return;
    if (cells_) return cells_->add_values(span, out);
    tape_->run(
        {.phi = span.phi.data(), .values = out, .count = span.count, .skip_up_to = centre_.reach2},
        1);
  }
  double curvature(double phi) const override {
    const double x = is_complex() ? std::abs(phi) : phi;
    if (std::abs(x) < fit_.reach) {
      // Where the formula cancels, as sin(phi) / phi does near 0, the fit knows better.
      const double fitted =
          polynomial_at(fit_.coefficients, x / fit_.unit).curvature / fit_.unit / fit_.unit;
      const double error = curve_(x).slope_error / std::max(std::abs(x), 1e-6 * fit_.unit);
      const double typical = std::abs(curve_(fit_.unit).slope) / fit_.unit;
      if (error > 1e-6 * typical) return fitted;
    }
    return curve_.curvature(x);
  }

 private:
  double apply(const KickSpan& span, double scale, bool sums_energy) const {
    local::PolynomialPass centre{0, true};
    if (centre_.reach2 >= 0) centre = kick_by_polynomial(centre_, span, scale, sums_energy);
    if (!centre.left_any) return centre.sum;
    if (tape_) {
      const std::array scales{scale, scale};
      return centre.sum + tape_->run({span.phi.data(), span.pi.data(), scales.data(), nullptr,
                                      sums_energy, span.count, span.ahead, centre_.reach2},
                                     1);
    }
    cells_->kick(span, scale);
    if (!sums_energy) return 0;
    values_.assign(span.count, 0);
    cells_->add_values(span, values_.data());
    return std::reduce(values_.begin(), values_.end(), centre.sum);
  }

  FormulaCurve curve_;
  CentralPolynomial fit_;
  local::PolynomialEnergy centre_;
  std::unique_ptr<TapeRunner> tape_;  // or else
  std::unique_ptr<CellTable> cells_;
  mutable Field values_;
};

std::shared_ptr<const Potential> make_quartic(const QuarticPotential& quartic, bool is_complex) {
  const auto [mu2, lambda] = quartic;
  std::optional<double> minimum;
  if (mu2 > 0 || lambda > 0) minimum = mu2 < 0 ? std::sqrt(-6 * mu2 / lambda) : 0;
  return std::make_shared<ExactPolynomial>(std::vector<double>{0, 0, mu2 / 2, 0, lambda / 24},
                                           is_complex, minimum);
}

std::shared_ptr<const Potential> make_polynomial(const std::vector<double>& coefficients,
                                                 bool is_complex) {
  const PotentialSurvey survey([&](double phi) { return polynomial_at(coefficients, phi); },
                               is_complex);
  return std::make_shared<ExactPolynomial>(coefficients, is_complex, survey.minimum());
}

/// Tries fields of all sizes, with various signs and ratios.
bool is_defined_anywhere(const ScalarModel& model) {
  const std::vector<FormulaStep> steps = parse_potential(model);
  std::minstd_rand random;
  std::vector<double> point(model.extras.size() + 2, 1);
  constexpr int kTrials = 16 * PotentialSurvey::kOctaves;
  for (int trial = 0; trial < 2 * kTrials; ++trial) {
    const int octave = (trial % 2 == 0 ? trial : -trial) / 32;
    for (double& field : std::span(point).first(point.size() - 1)) {
      field = std::ldexp(static_cast<double>(random() % 4001) / 1000 - 2, octave);
    }
    if (FormulaCurve(steps, point)(point[0]).is_finite()) return true;
  }
  return false;
}

std::shared_ptr<const Potential> make_formula(const ScalarModel& model, int field,
                                              std::span<const double> values) {
  const FormulaSlice slice(model, field, values);
  const bool is_complex = slice.components[0] == 2;
  const PotentialSurvey survey(slice.curve(), is_complex);
  const bool names_others = field > 0 || slice.components.size() > 1 || !values.empty();
  if (!survey.is_defined_anywhere() && !(names_others && is_defined_anywhere(model))) {
    throw InputError(
        fmt::format("the potential's formula '{}' is not finite for any phi tried; "
                    "look for a division by zero or a root of a negative constant",
                    std::get<ExpressionPotential>(model.potential).formula));
  }
  // Multiplying out can cancel badly, as in (phi - 1)^14.
  const auto expansion = slice.expanded();
  if (expansion && polynomial_matches(survey, *expansion, kFormulaTolerance)) {
    return std::make_shared<ExactPolynomial>(*expansion, is_complex, survey.minimum());
  }
  return std::make_shared<FormulaPotential>(slice, survey);
}

}  // namespace

double LocalEnergy::value(Complex phi) const {
  const std::array<double, 2> field{phi.real(), phi.imag()};
  double energy = 0;
  add_values({.phi = {field.data(), is_complex_ ? &field[1] : nullptr}, .count = 1}, &energy);
  return energy;
}

void LocalEnergy::add_values(const ScalarState& state, Field& out) const {
  add_values({.phi = {state.phi[0].data(), state.components == 2 ? state.phi[1].data() : nullptr},
              .count = std::ssize(out)},
             out.data());
}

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

std::shared_ptr<const Potential> make_potential(const ScalarModel& model, int field,
                                                std::span<const double> values) {
  if (std::holds_alternative<ExpressionPotential>(model.potential))
    return make_formula(model, field, values);
  const auto* polynomial = std::get_if<PolynomialPotential>(&model.potential);
  if (field > 0) {  // these act on phi alone
    const bool has_constant = polynomial != nullptr && !polynomial->coefficients.empty();
    return std::make_shared<ExactPolynomial>(
        std::vector{has_constant ? polynomial->coefficients[0] : 0},
        model.fields()[field].representation.is_complex(), std::nullopt);
  }
  if (polynomial != nullptr)
    return make_polynomial(polynomial->coefficients, model.representation.is_complex());
  return make_quartic(std::get<QuarticPotential>(model.potential),
                      model.representation.is_complex());
}

}  // namespace diracsea
