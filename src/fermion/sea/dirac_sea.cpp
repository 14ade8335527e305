#include "fermion/sea/dirac_sea.hpp"

#include <cmath>

#include "fermion/ensemble_plan.hpp"
#include "fermion/sea/counterterms.hpp"
#include "fermion/sea/sea_moments.hpp"

namespace diracsea {
namespace {

/// Neighbouring tables differ by 1/64 in (h omega)^2 at the top of the band. The interpolated force
/// is then within 2e-6 of the sea's.
constexpr double kNodesPerUnit = 64;

}  // namespace

DiracSea::DiracSea(const Geometry& geometry, const FermionModel& model, bool complex_mass,
                   double first_step)
    : geometry_(geometry),
      model_(model),
      complex_mass_(complex_mass),
      first_step_(first_step),
      // The arbitrary 0.37 avoids whole numbers, at which round-off would decide the ceiling.
      first_node_(std::ceil(
          kNodesPerUnit * std::pow(first_step * highest_fermion_level(geometry, model, 0), 2) +
          0.37)),
      modes_(geometry, model),
      moments_(std::make_shared<SeaMoments>()) {}

const LocalEnergy& DiracSea::table(Index node, SteppedEnergy::Kind kind) const {
  auto found = tables_.find({node, kind});
  if (found == tables_.end()) {
    std::erase_if(tables_, [&](const auto& entry) {
      const Index other = entry.first.first;
      return node != 0 && other != 0 && std::abs(other - node) > 2;
    });
    const double step = first_step_ * std::sqrt(static_cast<double>(node) / first_node_);
    // A run whose step never changes has only these two, for which direct sums are faster.
    const bool is_fixed = node == 0 || static_cast<double>(node) == first_node_;
    auto made = make_sea_table(geometry_, model_, complex_mass_, {step, kind},
                               is_fixed ? nullptr : moments_);
    found = tables_.emplace(std::pair(node, kind), std::move(made)).first;
  }
  return *found->second;
}

template <class Use>
void DiracSea::interpolate(double step, SteppedEnergy::Kind kind, const Use& use) const {
  constexpr double kFarPastStability = 1e9;  // also takes a step that is not a number
  const double ratio = step == 0 ? 0 : step / first_step_;
  const double place = std::fmin(first_node_ * ratio * ratio, kFarPastStability);
  const auto node = static_cast<Index>(place);
  const double part = place - static_cast<double>(node);
  use(table(node, kind), 1 - part);
  if (part != 0) use(table(node + 1, kind), part);
}

void DiracSea::add_slope(double step, const KickSpan& span, double scale) const {
  interpolate(step, SteppedEnergy::Kind::kFrequency,
              [&](const LocalEnergy& table, double weight) { table.kick(span, -scale * weight); });
}

void DiracSea::add_energy(double step, const ScalarState& masses, Field& out) const {
  const auto kind = step == 0 ? SteppedEnergy::Kind::kFrequency : SteppedEnergy::Kind::kEnergy;
  interpolate(step, kind, [&](const LocalEnergy& table, double weight) {
    if (weight == 1) return table.add_values(masses, out);
    Field values(out.size());
    table.add_values(masses, values);
    for (std::size_t site = 0; site < out.size(); ++site) out[site] += weight * values[site];
  });
}

const DiracSea::IdentityWeight& DiracSea::identity_weight(double step) const {
  if (identity_step_ == step) return identity_;
  identity_step_ = step;
  identity_ = {0, {}};
  const double quarter = step * step / 4;
  const auto sites = static_cast<double>(geometry_.sites());
  modes_.for_each([&](const SeaMode& mode) {
    const double square = 1 - quarter * mode.momentum2;
    const double s = std::sqrt(square);
    const double weight = mode.weight / sites;
    identity_.in_energy += weight * s;
    identity_.in_source[0] += weight / s;
    identity_.in_source[1] += weight / s * quarter / (2 * square);
    identity_.in_source[2] += weight / s * 3 * quarter * quarter / (8 * square * square);
  });
  return identity_;
}

}  // namespace diracsea
