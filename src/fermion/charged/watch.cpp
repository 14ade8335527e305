#include "fermion/charged/watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "fermion/charged/polarisation.hpp"
#include "gauge/felt_strength.hpp"

namespace diracsea {
namespace {

class ChargeWatch final : public Sector {
 public:
  explicit ChargeWatch(const SectorContext& context)
      : fermions_(*context.find<FermionSector>()),
        coupling_(*fermions_.link_coupling()),
        geometry_(context.grid.geometry()) {}

  std::string start(const LazyStress& /*so_far*/) override {
    started_far_ = fermions_.setup().start.vacuum != Vacuum::kExact && has_strong_magnetic_field();
    return "";
  }
  void restore(const Restoration& from, const LazyStress& so_far) override {
    if (!InitialNoise::is_in(from.numbers)) start(so_far);  // a branch that turns the fermions on
  }

  void review_state(Concerns& concerns) const override {
    if (started_far_) {
      concerns.warnings["mean background"] =
          "the fermions start in the vacuum of a background without a magnetic field, but there is "
          "a strong one, so they start with particles. Set fermions.initial.vacuum: exact.";
    }
    const OutputSettings& output = fermions_.setup().output;
    if (output.particles != ParticleLevels::kMean || output.spectra_every == 0) return;
    if (!has_strong_magnetic_field()) return;
    concerns.warnings["particles"] = fmt::format(
        "at t = {:g} the fermions feel a strong magnetic field. They are counted against a "
        "background without one, so even a vacuum shows particles. Set output.particles: exact.",
        fermions_.clock().time());
  }

 private:
  /// The largest eigenvalue of a group's generator: e |Q|, or g / 2.
  double largest_generator(const GaugeField& field) const {
    const double charge = field.group() == Group::kU1 ? coupling_.largest_charge() : 0.5;
    return charge * field.model().coupling;
  }

  /// Whether the rms B moves the lowest levels by a fair part of the mass. For light fermions, it
  /// must also stand out from sampling noise, so it must bend them within ten sites.
  bool has_strong_magnetic_field() const {
    if (geometry_.dims == 1) return false;
    const double weak =
        std::norm(fermions_.mean_mass().unmatched) / 4 + std::pow(10 * geometry_.spacing, -2);
    bool is_strong = false;
    for (const GaugeField* field : coupling_.fields()) {
      const double square = 2 * fermions_.grid().domain().sum(felt_magnetic_now(*field).energy) /
                            static_cast<double>(geometry_.sites());
      is_strong = is_strong || largest_generator(*field) * std::sqrt(square) > weak;
    }
    return is_strong;
  }

  const FermionSector& fermions_;
  const LinkCoupling& coupling_;
  const Geometry& geometry_;
  bool started_far_ = false;
};

// Over one step the spinors cannot follow A, so it feels the squared frequency <d^2 H / dA^2>. That
// is G^2 dx^2 times the hops along one axis, whose levels are +-sqrt(sin^2 p + r^2 cos^2 p) / dx.
// No state has more than if it fills all the negative ones:
//
//     omega^2 <= N tr(G^2) sqrt((1 + r^2) / 2) / (2 dx^(d-1)),     times a^(3-d) / f in expansion
//
// `StepLimits` divides the squared couplings by Z_A.
Oscillation plasma_oscillation(const FermionSetup& setup, const std::vector<GroupModel>& groups,
                               double a) {
  const FermionModel& model = setup.model;
  const int d = setup.geometry.dims;
  const int spins =
      spinor_components(d, model.has_complex_mass(setup.scalar.representation.is_complex()));
  double trace = 0;
  for (const GroupModel& group : groups) {
    trace = std::max(trace, generator_trace(model, group, spins) *
                                std::pow(a, 3 - d + 2 * group.coupling_power));
  }
  const double square = model.multiplicity(d) * trace * std::sqrt((1 + model.r() * model.r()) / 8) *
                        std::pow(setup.geometry.spacing, 1 - d);
  return {.name = "the fermions' plasma frequency",
          .kind = Oscillation::Kind::kSpinors,
          .frequency = std::sqrt(square)};
}

}  // namespace

std::optional<SectorPlan> plan_charge_watch(const FermionSetup& setup, const GaugeModel& gauge) {
  if (!setup.model.is_enabled() || !setup.model.is_gauged()) return std::nullopt;
  SectorPlan plan{.name = "charges"};
  plan.build = [](const SectorContext& context) { return std::make_unique<ChargeWatch>(context); };
  if (!setup.model.back_reaction) return plan;
  plan.fastest = [setup, groups = gauge.groups](const FieldBounds& at, double /*step*/) {
    return plasma_oscillation(setup, groups, at.scale_factor);
  };
  return plan;
}

}  // namespace diracsea
