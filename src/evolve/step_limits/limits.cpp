#include "evolve/step_limits/limits.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "base/error.hpp"
#include "evolve/sectors.hpp"
#include "fermion/charged/polarisation.hpp"
#include "fermion/ensemble_plan.hpp"

namespace diracsea {
namespace {

/// At fourth order with n substeps, a field is unstable above h omega = 2.47 n. It is stable below
/// 2.2 n, except in narrow bands at the multiples of pi.
constexpr double kUnstablePerSubstep = 2.47;
constexpr double kStablePerSubstep = 2.2;
/// A resonance sets in at this fraction of its exact frequency.
constexpr double kNearResonance = 0.9;
/// With a strong back-reaction, spinors and scalar blow up together from these fractions of the
/// spinors' limit of stability.
constexpr double kSafeFraction = 0.68;
constexpr double kSafeFractionAtFourthOrder = 0.5;
/// Spinors can be converted to another step up to this fraction of it: see fermion/stored_form.cpp.
constexpr double kConvertibleFraction = 0.94;

/// 2 n asin(h omega / 2n): the phase that a mode gains in n leapfrogs, for the exact h omega.
double leapfrog_phase(double h_omega, double leapfrogs) {
  return 2 * leapfrogs * std::asin(std::min(h_omega / (2 * leapfrogs), 1.0));
}

double field_ratio(StepCriterion criterion, double h_omega, int order, double substeps) {
  if (substeps == 0) return h_omega / stability_limit(1, order);
  if (order == 2) return h_omega / (2 * substeps) / stability_limit(1, order);
  if (criterion != StepCriterion::kSafe) return h_omega / (kUnstablePerSubstep * substeps);
  return h_omega / std::min(kStablePerSubstep * substeps, kNearResonance * std::numbers::pi);
}

double spinor_ratio(StepCriterion criterion, double h_omega, int order, bool back_reacts) {
  const double ratio = h_omega / stability_limit(1, order);
  if (criterion == StepCriterion::kStable) return ratio;
  if (criterion == StepCriterion::kSafe && back_reacts) {
    return ratio / (order == 2 ? kSafeFraction : kSafeFractionAtFourthOrder);
  }
  return order == 2 ? ratio / kConvertibleFraction : ratio;
}

}  // namespace

std::vector<double> gauge_z_of(const Settings& settings, const JointPotential& potential) {
  std::vector<double> all(settings.gauge.groups.size(), 1);
  if (!settings.has_fermions()) return all;
  constexpr Index kWidest = 64;  // the sum over momenta has nearly converged at this extent
  Geometry geometry = settings.geometry;
  for (Index& extent : geometry.size) extent = std::min(extent, kWidest + extent % 4);
  for (std::size_t i = 0; i < all.size(); ++i) {
    try {
      all[i] = gauge_renormalisation(geometry, settings.fermions, settings.gauge.groups[i],
                                     potential.along(0));
    } catch (const InputError&) {
      continue;
    }
  }
  return all;
}

StepLimits::StepLimits(const Settings& settings, const std::vector<double>& gauge_z)
    : stepping_(settings.stepping),
      spacing_(settings.geometry.spacing),
      has_substeps_(settings.has_fermions()) {
  Settings sound = settings;
  sound.fermion_start = {};  // no frequency depends on it, and its keys may be faulty
  // Z_A dE/dt = -J, so each squared frequency that a current gives a gauge field goes as e^2 / Z_A.
  for (std::size_t i = 0; i < gauge_z.size(); ++i) {
    sound.gauge.groups[i].coupling /= std::sqrt(gauge_z[i]);
  }
  for (SectorPlan& plan : plan_sectors(sound)) {
    if (plan.fastest) sectors_.push_back(std::move(plan.fastest));
  }
}

double StepLimits::conformal(double step, const FieldBounds& bounds) const {
  return step * std::pow(bounds.scale_factor, stepping_.clock_exponent - 1);
}

std::vector<Oscillation> StepLimits::oscillations(const FieldBounds& bounds) const {
  const double h = conformal(stepping_.step, bounds);
  std::vector<Oscillation> all;
  all.reserve(sectors_.size());
  for (const auto& fastest : sectors_) all.push_back(fastest(bounds, h));
  return all;
}

StepRatio StepLimits::ratio(StepCriterion criterion, const FieldBounds& bounds, double step,
                            double substeps) const {
  const double h = conformal(step, bounds);
  const int order = stepping_.order;
  if (!has_substeps_) substeps = 0;
  StepRatio worst;
  const auto note = [&](double value, std::string_view cause) {
    if (value > worst.ratio || std::isnan(value)) worst = {value, cause};
  };
  double field_phase = 0;
  double pair_phase = 0;
  for (const auto& fastest : sectors_) {
    const Oscillation mode = fastest(bounds, h);
    const double h_omega = h * mode.frequency;
    const bool is_field = mode.kind == Oscillation::Kind::kField;
    if (criterion == StepCriterion::kAccuratePhase) {
      if (!is_field) note(h * mode.mass / largest_phase_per_step(order), mode.mass_name);
    } else if (is_field) {
      note(field_ratio(criterion, h_omega, order, substeps), mode.name);
      field_phase = std::max(field_phase, leapfrog_phase(h_omega, std::max(2 * substeps, 1.0)));
    } else {
      note(spinor_ratio(criterion, h_omega, order, mode.back_reacts), mode.name);
      if (mode.back_reacts) pair_phase = std::max(pair_phase, 2 * leapfrog_phase(h_omega, 1));
    }
  }
  // omega + 2 E = 2 pi / h: the steps act as a periodic drive, which at this resonance creates a
  // boson and a pair of fermions from the vacuum.
  if (criterion == StepCriterion::kSafe && pair_phase > 0) {
    note((field_phase + pair_phase) / (kNearResonance * 2 * std::numbers::pi),
         "a resonance of a classical field with pairs of fermions");
  }
  return worst;
}

StepRatio StepLimits::ratio(StepCriterion criterion, const FieldBounds& bounds) const {
  return ratio(criterion, bounds, stepping_.step, stepping_.substeps_at(spacing_));
}

StepRatio StepLimits::ratio(StepCriterion criterion, const FieldBounds& bounds, double step) const {
  // The automatic number of substeps is this one rounded up. Without the rounding, the ratio grows
  // steadily with the step, and is never too small.
  return ratio(criterion, bounds, step,
               stepping_.substeps ? *stepping_.substeps : std::max(5 * step / spacing_, 1.0));
}

double StepLimits::longest(StepCriterion criterion, const FieldBounds& bounds) const {
  const auto fails = [&](double step) { return ratio(criterion, bounds, step).exceeds_limit(); };
  constexpr double kWidest = 1e100;
  constexpr int kBisections = 40;
  double low = stepping_.step / kWidest;
  double high = stepping_.step * kWidest;
  if (fails(low)) return 0;
  if (!fails(high)) return std::numeric_limits<double>::infinity();
  for (int i = 0; i < kBisections; ++i) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    (fails(middle) ? high : low) = middle;
  }
  return low;
}

std::optional<int> StepLimits::substeps_needed(const FieldBounds& bounds) const {
  constexpr int kMostWorthNaming = 1000;
  for (int count = 1; has_substeps_ && count <= kMostWorthNaming; ++count) {
    if (!ratio(StepCriterion::kSafe, bounds, stepping_.step, count).exceeds_limit()) return count;
  }
  return std::nullopt;
}

// Occupation numbers are then off by up to 0.01. Only the second order corrects the mass for the
// step, so it allows more.
double largest_phase_per_step(int order) { return order == 2 ? 0.5 : 0.3; }

}  // namespace diracsea
