#include "evolve/stability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "evolve/forecast.hpp"
#include "fermion/sea/counterterms.hpp"
#include "scalar/starts/file.hpp"
#include "scalar/starts/noise.hpp"

namespace diracsea {
namespace {

/// Returns whether the step is accepted.
bool check_stability(const Settings& settings, const StepLimits& limits, const StartBounds& start,
                     config::Report& report) {
  const double step = settings.stepping.step;
  const Load sure = limits.load(Demand::kStable, start.sure);
  const Load possible = limits.load(Demand::kSafe, start.possible);
  if (!sure.is_too_much() && !possible.is_too_much()) return true;

  const double limit = limits.longest(Demand::kStable, start.sure);
  double safe = limits.longest(Demand::kSafe, start.possible);
  if (safe == 0) safe = limits.longest(Demand::kSafe, start.sure);
  const std::optional<int> substeps = limits.substeps_needed(start.possible);
  const std::string or_substeps =
      substeps ? fmt::format(" Or keep the step, and set time.substeps: {}.", *substeps) : "";
  if (limit == 0) {
    report.fault("time.step", fmt::format("no step is stable, since {} overflows at the start's "
                                          "field. Check the start and the parameters.",
                                          sure.cause));
  } else if (sure.is_too_much()) {
    // Far beyond the limit, another mode may be worse than the one that sets it.
    Settings at_limit = settings;
    at_limit.stepping.step = limit;
    report.fault(
        "time.step",
        fmt::format(
            "{} is unstable for {}, whose limit is {:.3g}. A step needs a margin below that. "
            "The largest step that works is {}.{}",
            step, StepLimits(at_limit).load(Demand::kStable, start.sure).cause, limit,
            step_below(safe), or_substeps));
  } else if (step > safe) {
    report.warn("time.step",
                fmt::format("{} may turn unstable as the field moves, through {}; {} is safe.{}",
                            step, possible.cause, step_below(safe), or_substeps));
  }
  return !sure.is_too_much();
}

void check_phase(const Settings& settings, const StepLimits& limits, const ScalarMasses& masses,
                 const StartBounds& start, config::Report& report) {
  FieldBounds reach = start.sure;
  Load load = limits.load(Demand::kKeepsPhase, reach);
  // From a hilltop, any noise takes the fields to their vacuum.
  const bool falls = settings.has_fermions() && !settings.gravity.expands() &&
                     reach.scalar_mass2 < 0 && !masses.potential().vacuum().empty();
  if (falls && !load.is_too_much()) {
    reach = masses.at(masses.potential().vacuum(), 1);
    load = limits.load(Demand::kKeepsPhase, reach);
  }
  if (!load.is_too_much()) return;
  const double most = longest_turn(settings.stepping.order);
  report.warn("time.step",
              fmt::format("{} is too long for the fermions' phase: step times max|M| reaches "
                          "{:.2g}, and above {} their production comes out wrong. Take {} or less.",
                          settings.stepping.step, load.share * most, most,
                          step_below(limits.longest(Demand::kKeepsPhase, reach))));
}

/// Z on a small lattice, which is near enough for advice.
double rough_renormalisation(const Settings& settings, const Potential& potential) {
  constexpr Index kWidest = 32;
  Geometry geometry = settings.geometry;
  for (Index& extent : geometry.size) extent = std::min(extent, kWidest + extent % 4);
  try {
    return wave_function_renormalisation(geometry, settings.fermions, potential);
  } catch (const InputError&) {
    return 0;
  }
}

/// Whether the start may fill modes near the cut-off, whose phases a long step gets wrong.
bool may_reach_cutoff(const Settings& settings) {
  return !settings.fermion_start.is_vacuum() ||
         std::ranges::any_of(settings.scalar_start, [](const ScalarStart& term) {
           return term.as<NoiseStart>() != nullptr || term.as<ThermalStart>() != nullptr ||
                  term.as<FileStart>() != nullptr;
         });
}

/// Where the potential flattens, a field that breaks into oscillons peaks far beyond its start.
FieldBounds with_peaks(FieldBounds bounds, const Potential& potential) {
  constexpr double kHighestPeak = 4;  // in distances from the vacuum; tanh^2 reaches 3.5
  const double vev = potential.vev();
  const auto height = [&](double phi) { return potential.value(phi) - potential.value(vev); };
  for (Complex& phi : bounds.phi) {
    const double peak = vev + kHighestPeak * (phi.real() - vev);
    if (height(peak) < kHighestPeak * height(phi.real())) phi = peak;
  }
  return bounds;
}

/// The step up to which the measured errors stay below the noise of a sampled run.
double accurate_step(const Settings& settings) {
  constexpr double kLongestTurn = 0.4;  // in a step, by the fermions' mass
  constexpr double kLongestScalarTurn = 0.85;
  constexpr double kMostGrowth = 0.1;
  constexpr double kFarFuture = 1e6;  // stands for a scale factor that is not known
  // With Wilson's heavy doublers, Friedmann's constraint drifts already at the default step.
  if (settings.fermions.is_wilson() && settings.gravity.expansion == Expansion::kFriedmann)
    return 0;
  const auto potential = make_joint_potential(settings.scalar);
  const double z = rough_renormalisation(settings, potential->along(0));
  if (z == 0) return 0;
  const ScalarMasses masses(settings.scalar, *potential, z);
  Settings automatic = settings;
  automatic.stepping.substeps.reset();
  const StepLimits limits(automatic);

  std::vector<FieldBounds> cases{
      with_peaks(bounds_of_start(settings, masses).possible, potential->along(0))};
  const Clock clock = first_moment(settings);
  if (std::vector<double> vacuum = masses.potential().vacuum(); !vacuum.empty()) {
    // Noise is not in the start's bounds. A field that falls from a hilltop overshoots by this.
    std::vector<double> overshot = vacuum;
    for (double& value : overshot) value *= std::numbers::sqrt2;
    cases.push_back(masses.at(overshot, 1));
    if (settings.gravity.expands()) {
      const double a = final_scale_factor(settings, clock).value_or(kFarFuture);
      masses.potential().settle(vacuum, a);
      if (vacuum.empty()) return 0;
      cases.push_back(masses.at(vacuum, a));
      // In an oscillon the field keeps its height, however far the box expands.
      cases.push_back({a, cases.back().scalar_mass2, cases.front().phi});
    }
  } else if (settings.gravity.expands()) {
    return 0;
  }

  const bool needs_high_levels = settings.fermions.is_wilson() || may_reach_cutoff(settings);
  double step = (needs_high_levels ? 0.2 : 0.5) * settings.geometry.spacing;
  if (clock.hubble > 0) step = std::min(step, kMostGrowth / clock.hubble);
  for (const FieldBounds& bounds : cases) {
    step = std::min(step, limits.longest(Demand::kSafe, bounds));
    const double rate = limits.conformal_step(bounds) / settings.stepping.step;
    for (const Oscillation& mode : limits.oscillations(bounds)) {
      const double turn =
          mode.kind == Oscillation::Kind::kField ? kLongestScalarTurn : kLongestTurn;
      step = std::min(step, turn / (rate * mode.mass));
    }
  }
  return step;
}

}  // namespace

void check_step(const Settings& settings, const JointPotential& potential, double z,
                config::Report& report) {
  if (!report.is_sound({"time.step", "time.order", "time.substeps"})) return;
  const ScalarMasses masses(settings.scalar, potential, z);
  const StepLimits limits(settings);
  const StartBounds start = bounds_of_start(settings, masses, report);
  if (!start.singularity.empty()) {
    report.warn("scalar.potential",
                fmt::format("has a singular curvature at {}, which the field reaches. No step "
                            "resolves it, so compare with a run at half the step.",
                            start.singularity));
  }
  if (!check_stability(settings, limits, start, report)) return;
  check_phase(settings, limits, masses, start, report);
  if (!report.is_sound({"time", "gravity"})) return;
  if (const auto text = hubble_warning(first_moment(settings)); text && settings.start_time == 0) {
    report.warn("time.step", *text);
  }
  for (const auto& [key, message] : forecast(settings, limits, masses, first_moment(settings))) {
    report.warn(key, message);
  }
}

std::optional<double> longer_step(const Settings& settings) {
  constexpr double kRoundOff = 1e-6;
  const double step = settings.stepping.step;
  // A branch has no start to judge by, and fourth order is chosen for more than our accuracy.
  if (!settings.has_fermions() || settings.stepping.order != 2 || settings.start_time > 0 ||
      step > (0.25 + kRoundOff) * settings.geometry.spacing) {
    return std::nullopt;
  }
  const double longest = std::min(accurate_step(settings), settings.end_time);
  const double most = std::floor(longest / step + kRoundOff);
  if (!(most >= 2)) return std::nullopt;

  // Best is one that keeps the times of the outputs.
  const OutputSettings& output = settings.output;
  const auto keeps_times = [&](double longer) {
    return std::ranges::all_of(
        std::array{settings.end_time, output.series_every, output.spectra_every,
                   output.snapshots_every},
        [&](double time) { return std::abs(std::remainder(time / longer, 1)) < kRoundOff; });
  };
  constexpr int kMostTries = 1000;
  for (int less = 0; less < kMostTries && most - less >= std::max(most / 2, 2.0); ++less) {
    if (keeps_times((most - less) * step)) return (most - less) * step;
  }
  return most * step;
}

}  // namespace diracsea
