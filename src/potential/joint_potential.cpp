#include "potential/joint_potential.hpp"

#include <algorithm>
#include <utility>

#include "potential/formula_curve.hpp"
#include "potential/quartic_form.hpp"
#include "potential/tape/runner.hpp"

namespace diracsea {
namespace {

/// A potential of phi alone. Any other scalars are free and massless.
class LonePotential final : public JointPotential {
 public:
  using JointPotential::JointPotential;

  double kick(const FieldsSpan& span, const PotentialKick& kick) const override {
    if (kick.sums_energy) return along(0).kick_and_sum(phi_of(span), kick.phi_scale);
    along(0).kick(phi_of(span), kick.phi_scale);
    return 0;
  }

  void add_values(const FieldsSpan& span, double /*scale_factor*/, double* out) const override {
    along(0).add_values(phi_of(span), out);
  }

  double curvature(int field, std::span<const double> values,
                   double /*scale_factor*/) const override {
    return field == 0 ? along(0).curvature(values[0]) : 0;
  }

 private:
  KickSpan phi_of(const FieldsSpan& span) const {
    KickSpan own{{span.phi}, {span.pi}, span.count, span.ahead};
    if (along(0).is_complex()) {
      own.phi[1] = span.phi + span.stride;
      if (span.pi != nullptr) own.pi[1] = span.pi + span.stride;
    }
    return own;
  }
};

std::vector<int> components_by_field(const ScalarModel& model) {
  std::vector<int> components;
  for (const NamedField& field : model.fields()) components.push_back(field.components());
  return components;
}

/// A formula of several fields, or of the scale factor.
class JointFormula final : public JointPotential {
 public:
  JointFormula(const ScalarModel& model, std::vector<FormulaStep> steps)
      : JointPotential(model),
        steps_(std::move(steps)),
        components_(components_by_field(model)),
        quartic_(QuarticForm::of(steps_, components_)),
        tape_(steps_, components_),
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
      point[i] = components_[i] == 2 ? std::abs(values[i]) : values[i];
    }
    return FormulaCurve(steps_, point, field).curvature(point[field]);
  }

  const QuarticForm* quartic_form() const override { return quartic_ ? &*quartic_ : nullptr; }

 private:
  std::vector<FormulaStep> steps_;
  std::vector<int> components_;  // by field
  std::optional<QuarticForm> quartic_;
  TapeRunner tape_;
  mutable std::vector<const double*> phi_;  // by component
  mutable std::vector<double*> pi_;
  mutable std::vector<double> scales_;
};

}  // namespace

JointPotential::JointPotential(const ScalarModel& model)
    : model_(model), slices_(model.extras.size() + 1) {
  slices_[0] = make_potential(model);
}

const Potential& JointPotential::along(int field) const {
  if (!slices_[field]) slices_[field] = make_potential(model_, field);
  return *slices_[field];
}

std::shared_ptr<const JointPotential> make_joint_potential(const ScalarModel& model) {
  if (std::holds_alternative<ExpressionPotential>(model.potential)) {
    std::vector<FormulaStep> steps = parse_potential(model);
    if (std::ranges::any_of(steps, [](const FormulaStep& step) { return step.variable > 0; })) {
      return std::make_shared<JointFormula>(model, std::move(steps));
    }
  }
  return std::make_shared<LonePotential>(model);
}

}  // namespace diracsea
