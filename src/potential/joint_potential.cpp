#include "potential/joint_potential.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace diracsea {
namespace {

/// The potential of a run whose only scalar is phi.
class LonePotential final : public JointPotential {
 public:
  explicit LonePotential(std::shared_ptr<const Potential> potential)
      : potential_(std::move(potential)) {}

  double kick(const FieldsSpan& span, const PotentialKick& kick) const override {
    KickSpan own{.count = span.count, .ahead = span.ahead};
    for (int c = 0; c < components(); ++c) {
      own.phi[c] = span.phi + c * span.stride;
      own.pi[c] = span.pi + c * span.stride;
    }
    potential_->kick(own, kick.phi_scale);
    if (!kick.sums_energy) return 0;
    Field values(span.count);
    add_values(span, kick.scale_factor, values.data());
    return std::reduce(values.begin(), values.end());
  }

  void add_values(const FieldsSpan& span, double /*scale_factor*/, double* out) const override {
    ScalarState state(components(), span.count);
    for (int c = 0; c < components(); ++c) {
      std::copy_n(span.phi + c * span.stride, span.count, state.phi[c].begin());
    }
    Field sum(out, out + span.count);
    potential_->add_values(state, sum);
    std::ranges::copy(sum, out);
  }

  double curvature(int /*field*/, std::span<const double> values,
                   double /*scale_factor*/) const override {
    return potential_->curvature(values[0]);
  }

  const Potential& along(int /*field*/) const override { return *potential_; }

 private:
  int components() const { return potential_->is_complex() ? 2 : 1; }

  std::shared_ptr<const Potential> potential_;
};

}  // namespace

std::shared_ptr<const JointPotential> make_joint_potential(const ScalarModel& model) {
  return std::make_shared<LonePotential>(make_potential(model));
}

}  // namespace diracsea
