#include "potential/joint_potential.hpp"

#include <algorithm>
#include <utility>

#include "potential/point_formula.hpp"
#include "potential/polynomial.hpp"
#include "potential/quartic_form.hpp"
#include "potential/tape/runner.hpp"
#include "potential/typed_polynomial.hpp"

namespace diracsea {
namespace {

/// A polynomial of phi alone. Any other scalars are free and massless.
class PolynomialOfPhi final : public JointPotential {
 public:
  PolynomialOfPhi(const ScalarModel& model, std::vector<FormulaStep> formula,
                  std::vector<double> coefficients)
      : JointPotential(model, std::move(formula)),
        polynomial_(std::move(coefficients)),
        phi_components_(model.components()) {}

  double kick(const FieldsSpan& span, const PotentialKick& kick) const override {
    return kick_by_polynomial(polynomial_, phi_components_, span, kick.phi_scale, kick.sums_energy);
  }

  void add_values(const FieldsSpan& span, double /*scale_factor*/, double* out) const override {
    add_polynomial(polynomial_, phi_components_, span, out);
  }

  double curvature(int field, std::span<const double> values,
                   double /*scale_factor*/) const override {
    return field == 0 ? along(0).curvature(values[0]) : 0;
  }

 private:
  Polynomial polynomial_;
  int phi_components_;
};

/// The c_n, if the formula was typed as a sum of terms c_n phi^n.
std::optional<std::vector<double>> typed_coefficients(const std::vector<FormulaStep>& formula) {
  const auto terms = typed_polynomial(formula);
  if (!terms) return std::nullopt;
  std::vector<double> coefficients;
  for (const auto& [powers, coefficient] : *terms) {
    if (powers.size() > powers.count(0)) return std::nullopt;
    const std::size_t n = powers.empty() ? 0 : powers.at(0);
    coefficients.resize(std::max(coefficients.size(), n + 1));
    coefficients[n] = coefficient;
  }
  return coefficients;
}

std::vector<int> components_by_field(const ScalarModel& model) {
  std::vector<int> components;
  for (const NamedField& field : model.fields()) components.push_back(field.components());
  return components;
}

/// Any other formula. It runs on the tape, unless it was typed as a `QuarticForm`.
class JointFormula final : public JointPotential {
 public:
  JointFormula(const ScalarModel& model, const std::vector<FormulaStep>& steps)
      : JointPotential(model, steps),
        at_point_(steps),
        components_(components_by_field(model)),
        quartic_(QuarticForm::of(steps, components_)),
        tape_(steps, components_),
        phi_(model.all_components()),
        pi_(phi_.size()),
        scales_(phi_.size()) {}

  double kick(const FieldsSpan& span, const PotentialKick& kick) const override {
    if (quartic_) return kick_by_quartic_form(*quartic_, span, kick);
    for (Index c = 0; c < std::ssize(phi_); ++c) {
      phi_[c] = span.phi + c * span.stride;
      pi_[c] = span.pi + c * span.stride;
      scales_[c] = c < components_[0] ? kick.phi_scale : kick.extra_scale;
    }
    return tape_.run({.phi = phi_.data(),
                      .pi = pi_.data(),
                      .scales = scales_.data(),
                      .sums_values = kick.sums_energy,
                      .count = span.count,
                      .ahead = span.ahead},
                     kick.scale_factor);
  }

  void add_values(const FieldsSpan& span, double scale_factor, double* out) const override {
    if (quartic_) return add_quartic_form(*quartic_, span, out);
    for (Index c = 0; c < std::ssize(phi_); ++c) phi_[c] = span.phi + c * span.stride;
    tape_.run({.phi = phi_.data(), .values = out, .count = span.count}, scale_factor);
  }

  double curvature(int field, std::span<const double> values, double scale_factor) const override {
    std::vector<double> point(components_.size() + 1, scale_factor);
    for (std::size_t i = 0; i < components_.size(); ++i) {
      point[i] = components_[i] > 1 ? std::abs(values[i]) : values[i];
    }
    return at_point_.curvature(point, field);
  }

  const QuarticForm* quartic_form() const override { return quartic_ ? &*quartic_ : nullptr; }

 private:
  PointFormula at_point_;
  std::vector<int> components_;  // by field
  std::optional<QuarticForm> quartic_;
  TapeRunner tape_;
  mutable std::vector<const double*> phi_;  // by component
  mutable std::vector<double*> pi_;
  mutable std::vector<double> scales_;
};

}  // namespace

JointPotential::JointPotential(const ScalarModel& model, std::vector<FormulaStep> formula)
    : model_(model),
      formula_(std::move(formula)),
      components_(components_by_field(model)),
      slices_(components_.size()) {}

const Potential& JointPotential::along(int field) const {
  if (!slices_[field]) slices_[field] = make_potential(model_, formula_, field);
  return *slices_[field];
}

std::shared_ptr<const JointPotential> make_joint_potential(const ScalarModel& model) {
  const std::vector<FormulaStep> formula = checked_formula(model);
  const auto coefficients =
      formula.empty() ? std::optional(builtin_coefficients(model)) : typed_coefficients(formula);
  if (coefficients) return std::make_shared<PolynomialOfPhi>(model, formula, *coefficients);
  return std::make_shared<JointFormula>(model, formula);
}

}  // namespace diracsea
