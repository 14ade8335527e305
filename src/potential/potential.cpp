#include "potential/potential.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <random>
#include <utility>

#include "base/error.hpp"
#include "potential/minimum_search.hpp"
#include "potential/point_formula.hpp"
#include "potential/polynomial.hpp"
#include "potential/tape/runner.hpp"

namespace diracsea {
namespace {

class PolynomialAlongField final : public Potential {
 public:
  PolynomialAlongField(Representation representation, std::vector<double> coefficients,
                       std::optional<QuarticPotential> quartic = {})
      : Potential(representation),
        coefficients_(std::move(coefficients)),
        polynomial_(coefficients_),
        quartic_(quartic) {}

 private:
  Derivatives derivatives_at(double x) const {
    Derivatives sum;
    for (auto n = coefficients_.size(); n-- > 0;) {
      sum = sum * Derivatives::variable(x) + Derivatives{coefficients_[n]};
    }
    return sum;
  }

  double value_at(double x) const override {
    double value = 0;
    add_polynomial(polynomial_, 1, {.phi = &x, .count = 1}, &value);
    return value;
  }
  double slope_at(double x) const override { return derivatives_at(x).slope; }
  double curvature_at(double x) const override { return derivatives_at(x).curvature; }

  std::optional<double> find_minimum() const override {
    if (coefficients_.size() < 2) return std::nullopt;
    if (!quartic_) {
      return lowest_minimum([&](double x) { return derivatives_at(x); }, representation());
    }
    const auto [mu2, lambda] = *quartic_;
    if (mu2 <= 0 && lambda <= 0) return std::nullopt;
    return mu2 < 0 ? std::sqrt(-6 * mu2 / lambda) : 0;
  }

  std::vector<double> coefficients_;
  Polynomial polynomial_;
  std::optional<QuarticPotential> quartic_;  // whose minimum is known in closed form
};

/// The formula as a function of one variable, which becomes variable 0. Each part that does not
/// depend on it becomes a number, and terms that vanish are dropped. Along one of a hundred fields,
/// little of a formula remains.
std::vector<FormulaStep> with_others_fixed(const std::vector<FormulaStep>& steps, int variable,
                                           PointFormula::Point point) {
  using Kind = FormulaStep::Kind;
  struct Part {
    std::vector<FormulaStep> steps;
    bool varies = false;
  };
  const auto fix = [&](Part& part) {
    if (part.varies) return;
    const double value = PointFormula(std::move(part.steps)).value(point);
    part.steps = {{.kind = Kind::kNumber, .number = value}};
  };
  const auto is_zero = [](const Part& part) { return !part.varies && part.steps[0].number == 0; };
  std::vector<Part> stack;
  for (FormulaStep step : steps) {
    if (step.kind == Kind::kNumber || step.kind == Kind::kVariable) {
      const bool varies = step.kind == Kind::kVariable && step.variable == variable;
      if (varies) step.variable = 0;
      stack.push_back({{step}, varies});
    }
    if (step.kind != Kind::kCall && step.kind != Kind::kEndOfChoice) continue;
    const auto arguments = std::span(stack).last(step.kind == Kind::kCall ? step.count : 3);
    const bool varies = std::ranges::any_of(arguments, &Part::varies);
    if (varies) std::ranges::for_each(arguments, fix);
    if (varies && step.name == "+" && is_zero(arguments[0])) std::swap(arguments[0], arguments[1]);
    if (!(varies && (step.name == "+" || step.name == "-") && is_zero(arguments.back()))) {
      std::vector<FormulaStep>& all = arguments[0].steps;
      for (std::size_t i = 1; i < arguments.size(); ++i) {
        const std::vector<FormulaStep>& next = arguments[i].steps;
        if (step.kind == Kind::kEndOfChoice) {
          all.push_back({.kind = i == 1 ? Kind::kSkipIfZero : Kind::kSkip,
                         .count = static_cast<int>(next.size()) + 1});
        }
        all.insert(all.end(), next.begin(), next.end());
      }
      all.push_back(step);
    }
    arguments[0].varies = varies;
    stack.resize(stack.size() + 1 - arguments.size());
  }
  fix(stack.back());
  return std::move(stack.back().steps);
}

class FormulaAlongField final : public Potential {
 public:
  /// `point` holds the values of all variables.
  FormulaAlongField(Representation representation, const std::vector<FormulaStep>& steps, int field,
                    std::vector<double> point)
      : Potential(representation),
        steps_(with_others_fixed(steps, field, point)),
        formula_(steps_) {
    // phi*sin(chi)/chi has a limit at chi = 0, but (phi*0)/0 has none: then chi stays a variable.
    const PointFormula whole(steps);
    for (int octave = -kSearchedOctaves; octave <= kSearchedOctaves; octave += 8) {
      for (const double sign : {1, -1}) {
        point[field] = std::ldexp(sign, octave);
        if (formula_(at(point[field]), 0).is_finite() || !whole(point, field).is_finite()) continue;
        steps_ = steps;
        formula_ = whole;
        point_ = point;
        along_ = field;
        return;
      }
    }
  }

 private:
  PointFormula::Point at(double x) const {
    point_[along_] = x;
    return point_;
  }

  /// The value and the slope come from the tape, as they do on the lattice.
  TapeRunner::SiteResult on_tape(double x) const {
    if (!tape_) tape_.emplace(steps_, std::vector<int>(point_.size(), 1));
    return tape_->at_site(at(x), 1);
  }

  double value_at(double x) const override { return on_tape(x).value; }
  double slope_at(double x) const override { return on_tape(x).slopes[along_]; }
  double curvature_at(double x) const override { return formula_.curvature(at(x), along_); }

  /// The fields of an O(N) model share one formula, and each run builds its potential several
  /// times. So the results of the search are kept.
  std::optional<double> find_minimum() const override {
    constexpr std::size_t kMostKept = 4096;
    static thread_local std::map<std::string, std::optional<double>> known;
    std::string key = fmt::format("{} {}", representation().is_complex(), along_);
    for (const double x : at(0)) key += fmt::format(" {}", x);
    for (const FormulaStep& step : steps_) {
      key += fmt::format(";{} {} {} {} {}", static_cast<int>(step.kind), step.number, step.variable,
                         step.name, step.count);
    }
    if (known.size() > kMostKept) known.clear();
    if (known.contains(key)) return known.at(key);
    const auto curve = [&](double x) { return formula_(at(x), along_); };
    return known[key] = lowest_minimum(curve, representation());
  }

  std::vector<FormulaStep> steps_;
  PointFormula formula_;
  mutable std::vector<double> point_{0};
  int along_ = 0;
  mutable std::optional<TapeRunner> tape_;
};

/// Tries fields of all sizes, first with phi alone and then with various signs and ratios.
bool is_finite_anywhere(const PointFormula& formula, std::size_t fields) {
  constexpr int kTrialsPerOctave = 64;
  std::minstd_rand random;
  std::vector<double> point(fields + 1, 1);  // the last is the scale factor
  for (int trial = 0; trial < 2 * kSearchedOctaves * kTrialsPerOctave; ++trial) {
    const int octave = (trial % 2 == 0 ? trial : -trial) / (2 * kTrialsPerOctave);
    for (double& field : std::span(point).first(fields)) {
      field = std::ldexp(static_cast<double>(random() % 4001) / 1000 - 2, octave);
      if (trial % 8 < 2) field = std::abs(field);
    }
    if (trial % 8 >= 6) std::fill_n(point.begin() + 1, fields - 1, 0);
    if (formula(point, 0).is_finite()) return true;
  }
  return false;
}

}  // namespace

Complex Potential::derivative(Complex phi) const {
  const double x = argument(phi);
  if (!representation_.is_complex()) return slope_at(x);
  return x == 0 ? Complex(0 * value_at(0)) : slope_at(x) * (phi / x);
}

double Potential::mass() const {
  const double square = curvature(vev());
  return square > 0 && std::isfinite(square) ? std::sqrt(square) : 0;
}

const std::optional<double>& Potential::minimum() const {
  if (!std::exchange(has_searched_, true)) minimum_ = find_minimum();
  return minimum_;
}

std::vector<FormulaStep> checked_formula(const ScalarModel& model) {
  const auto* expression = std::get_if<ExpressionPotential>(&model.potential);
  if (expression == nullptr) return {};
  std::vector<FormulaStep> steps = parse_potential(model);
  if (!is_finite_anywhere(PointFormula(steps), model.extras.size() + 1)) {
    throw InputError(
        fmt::format("the potential's formula '{:.200}' is not finite for any phi tried; "
                    "look for a division by zero or a root of a negative constant",
                    expression->formula));
  }
  return steps;
}

std::vector<double> builtin_coefficients(const ScalarModel& model) {
  if (const auto* quartic = std::get_if<QuarticPotential>(&model.potential)) {
    return {0, 0, quartic->mu2 / 2, 0, quartic->lambda / 24};
  }
  return std::get<PolynomialPotential>(model.potential).coefficients;
}

std::shared_ptr<const Potential> make_potential(const ScalarModel& model) {
  return make_potential(model, checked_formula(model), 0);
}

std::shared_ptr<const Potential> make_potential(const ScalarModel& model,
                                                const std::vector<FormulaStep>& formula, int field,
                                                std::span<const double> values) {
  const Representation representation =
      field == 0 ? model.representation : model.extras[field - 1].representation;
  if (!formula.empty()) {
    std::vector<double> point(values.begin(), values.end());
    point.resize(model.extras.size() + 1);
    point.push_back(1);  // the scale factor
    return std::make_shared<FormulaAlongField>(representation, formula, field, std::move(point));
  }
  std::vector<double> coefficients = builtin_coefficients(model);
  const auto* quartic = std::get_if<QuarticPotential>(&model.potential);
  if (field > 0) coefficients.resize(1);  // the built-in types act on phi alone
  return std::make_shared<PolynomialAlongField>(
      representation, coefficients, quartic != nullptr ? std::optional(*quartic) : std::nullopt);
}

}  // namespace diracsea
