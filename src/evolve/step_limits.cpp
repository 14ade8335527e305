#include "evolve/step_limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "evolve/sectors.hpp"
#include "fermion/ensemble_plan.hpp"

namespace diracsea {
namespace {

/// At fourth order with n substeps, h omega is unstable from n times the first, and stable below n
/// times the second but for narrow bands at the multiples of pi.
constexpr double kUnstableInSubsteps = 2.47;
constexpr double kStableInSubsteps = 2.2;
/// A resonance sets in a little before its exact frequency.
constexpr double kNearResonance = 0.9;
/// Shares of the spinors' limit. With a strong back-reaction they run away with the scalar from 0.7
/// of it, and at fourth order from half.
constexpr double kSafeShare = 0.68;
constexpr double kSafeShareAtFourthOrder = 0.5;
/// The series that matches spinors to a step holds up to here; see fermion/time_levels.cpp.
constexpr double kMatchedShare = 0.94;

/// The angle by which leapfrogs turn a mode, where the exact one is `angle`.
double turn_of(double angle, double leapfrogs) {
  return 2 * leapfrogs * std::asin(std::min(angle / (2 * leapfrogs), 1.0));
}

double field_share(Demand demand, double angle, int order, double substeps) {
  if (substeps == 0) return angle / stability_limit(1, order);
  if (order == 2) return angle / (2 * substeps) / stability_limit(1, order);
  if (demand != Demand::kSafe) return angle / (kUnstableInSubsteps * substeps);
  return angle / std::min(kStableInSubsteps * substeps, kNearResonance * std::numbers::pi);
}

double spinor_share(Demand demand, double angle, int order, bool pushes_scalars) {
  const double share = angle / stability_limit(1, order);
  if (demand == Demand::kStable) return share;
  if (demand == Demand::kSafe && pushes_scalars) {
    return share / (order == 2 ? kSafeShare : kSafeShareAtFourthOrder);
  }
  return order == 2 ? share / kMatchedShare : share;
}

}  // namespace

StepLimits::StepLimits(const Settings& settings)
    : stepping_(settings.stepping),
      spacing_(settings.geometry.spacing),
      has_substeps_(settings.has_fermions()) {
  Settings sound = settings;
  sound.fermion_start = {};  // it bears on no frequency, and may be at fault
  for (SectorPlan& plan : plan_sectors(sound)) {
    if (plan.fastest) sectors_.push_back(std::move(plan.fastest));
  }
}

double StepLimits::conformal_step(const FieldBounds& bounds) const {
  return stepping_.step * std::pow(bounds.scale_factor, stepping_.clock_exponent - 1);
}

std::vector<Oscillation> StepLimits::oscillations(const FieldBounds& bounds) const {
  std::vector<Oscillation> all;
  all.reserve(sectors_.size());
  for (const auto& fastest : sectors_) all.push_back(fastest(bounds, conformal_step(bounds)));
  return all;
}

Load StepLimits::load(Demand demand, const FieldBounds& bounds, double step,
                      double substeps) const {
  const double h = conformal_step(bounds) * (step / stepping_.step);
  const int order = stepping_.order;
  if (!has_substeps_) substeps = 0;
  Load worst;
  const auto note = [&](double share, std::string_view cause) {
    if (share > worst.share || std::isnan(share)) worst = {share, cause};
  };
  double field_turn = 0;
  double pair_turn = 0;
  for (const auto& fastest : sectors_) {
    const Oscillation mode = fastest(bounds, h);
    const double angle = h * mode.frequency;
    const bool is_field = mode.kind == Oscillation::Kind::kField;
    if (demand == Demand::kKeepsPhase) {
      if (!is_field) note(h * mode.mass / longest_turn(order), mode.mass_name);
    } else if (is_field) {
      note(field_share(demand, angle, order, substeps), mode.name);
      field_turn = std::max(field_turn, turn_of(angle, std::max(2 * substeps, 1.0)));
    } else {
      note(spinor_share(demand, angle, order, mode.pushes_scalars), mode.name);
      if (mode.pushes_scalars) pair_turn = std::max(pair_turn, 2 * turn_of(angle, 1));
    }
  }
  // The steps are a drive of frequency 2 pi / h, which can make a pair and a scalar from nothing.
  if (demand == Demand::kSafe && pair_turn > 0) {
    note((field_turn + pair_turn) / (kNearResonance * 2 * std::numbers::pi),
         "a resonance of the scalar with pairs of fermions");
  }
  return worst;
}

Load StepLimits::load(Demand demand, const FieldBounds& bounds) const {
  return load(demand, bounds, stepping_.step, stepping_.substeps_at(spacing_));
}

double StepLimits::longest(Demand demand, const FieldBounds& bounds) const {
  const auto fails = [&](double step) {
    // The automatic substep jumps with the step, so take the longest that it gets up to there.
    const double substeps =
        stepping_.substeps ? *stepping_.substeps : std::max(5 * step / spacing_, 1.0);
    return load(demand, bounds, step, substeps).is_too_much();
  };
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
    if (!load(Demand::kSafe, bounds, stepping_.step, count).is_too_much()) return count;
  }
  return std::nullopt;
}

// Occupation numbers are then off by up to 0.01. Only the second order matches the mass.
double longest_turn(int order) { return order == 2 ? 0.5 : 0.3; }

std::string step_below(double limit) {
  if (!std::isnormal(limit)) return "0";
  const double unit = std::pow(10, std::floor(std::log10(0.99 * limit)) - 1);
  return fmt::format("{:.2g}", std::floor(0.99 * limit / unit + 1e-6) * unit);
}

}  // namespace diracsea
