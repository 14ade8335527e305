#include "evolve/forecast.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "evolve/keys.hpp"
#include "potential/vacua.hpp"

namespace diracsea {
namespace {

/// On a fixed background, a^power is linear in the run's time.
class FixedExpansion {
 public:
  FixedExpansion(const Settings& settings, const Clock& now)
      : now_(now),
        power_(settings.geometry.dims * (1 + settings.gravity.w(settings.geometry.dims)) / 2 -
               settings.stepping.clock_exponent),
        rate_(now.hubble * now.cosmic_rate()) {}

  double scale_factor_at(double time) const {
    const double x = rate_ * (time - now_.time());
    return now_.scale_factor * std::exp(power_ == 0 ? x : std::log1p(power_ * x) / power_);
  }
  double time_at(double scale_factor) const {
    const double e_folds = std::log(scale_factor / now_.scale_factor);
    return now_.time() + (power_ == 0 ? e_folds : std::expm1(power_ * e_folds) / power_) / rate_;
  }

 private:
  Clock now_;
  double power_;
  double rate_;
};

/// The vacuum along the expansion, which a formula of the scale factor may move.
class VacuumHistory {
 public:
  VacuumHistory(const ScalarMasses& masses, double first, double last) : masses_(masses) {
    constexpr int kStrides = 64;
    std::vector<double> values = masses.potential().vacuum();
    for (int i = 0; i <= kStrides; ++i) {
      const double a = first * std::pow(last / first, 1.0 * i / kStrides);
      masses.potential().settle(values, a);
      points_.push_back({values, bounds_at(values, a)});
    }
  }

  const FieldBounds& first() const { return points_.front().bounds; }

  /// The bounds at which `happens` turns true. It is asked only if it is false at first.
  std::optional<FieldBounds> first_where(
      const std::function<bool(const FieldBounds&)>& happens) const {
    constexpr int kBisections = 20;
    const auto found = std::ranges::find_if(points_, happens, &Stage::bounds);
    if (found == points_.begin() || found == points_.end()) return std::nullopt;
    double before = found[-1].bounds.scale_factor;
    FieldBounds after = found->bounds;
    for (int i = 0; i < kBisections; ++i) {
      const double a = std::sqrt(before * after.scale_factor);
      std::vector<double> values = found->values;
      masses_.potential().settle(values, a);
      if (const FieldBounds middle = bounds_at(values, a); happens(middle)) {
        after = middle;
      } else {
        before = a;
      }
    }
    return after;
  }

  /// The longest step that meets a demand throughout.
  double longest(const StepLimits& limits, Demand demand) const {
    double step = limits.longest(demand, first());
    for (const Stage& point : points_) step = std::min(step, limits.longest(demand, point.bounds));
    return step;
  }

 private:
  struct Stage {
    std::vector<double> values;
    FieldBounds bounds;
  };

  /// Without a vacuum, the gradients and the bare mass are still known.
  FieldBounds bounds_at(const std::vector<double>& values, double a) const {
    return values.empty() ? FieldBounds{a, 0, {}} : masses_.at(values, a);
  }

  const ScalarMasses& masses_;
  std::vector<Stage> points_;
};

}  // namespace

Clock first_moment(const Settings& settings) {
  const bool is_fixed = settings.gravity.expansion == Expansion::kFixed;
  return {.stepping = settings.stepping,
          .first_time = settings.start_time,
          .hubble = is_fixed ? settings.gravity.hubble : 0};
}

std::optional<std::string> hubble_warning(const Clock& now) {
  constexpr double kMostEFolds = 0.25;  // in a step; a freely rolling field is then off by 1 %
  const double step = now.stepping.step;
  const double e_folds = step * std::abs(now.hubble) * now.cosmic_rate();
  if (!(e_folds > kMostEFolds)) return std::nullopt;
  return fmt::format(
      "{} is too long for the expansion: the step in cosmic time, times H, is {:.2g}. Above {} "
      "the fields' friction comes out wrong. Take {} or less.",
      step, e_folds, kMostEFolds, step_below(step * kMostEFolds / e_folds));
}

std::optional<double> final_scale_factor(const Settings& settings, const Clock& now) {
  if (settings.gravity.expansion != Expansion::kFixed) return std::nullopt;
  const double a = FixedExpansion(settings, now).scale_factor_at(last_time(settings));
  return std::isfinite(a) ? std::optional(a) : std::nullopt;
}

Resolution::Resolution(const Settings& settings, const JointPotential& potential)
    : spacing_(settings.geometry.spacing) {
  if (!settings.gravity.expands()) return;
  int number = 0;
  for (const NamedField& field : settings.scalar.fields()) {
    const Potential& along = potential.along(number++);
    has_defects_ = has_defects_ ||
                   (field.representation.is_complex() ? along.vev() != 0
                                                      : neighbouring_vacuum(along).has_value());
  }
}

bool Resolution::sets_cores(const Oscillation& mode) const {
  return has_defects_ && mode.kind == Oscillation::Kind::kField;
}

bool Resolution::has_outgrown(const Oscillation& now, double before) const {
  constexpr double kThinnestCore = 1.5;  // mass times spacing; kinks then get half as far
  if (now.resolved_mass == 0) return false;
  const double resolved = sets_cores(now) ? kThinnestCore / spacing_ : now.resolved_mass;
  return now.mass > std::max(resolved, 1.1 * before);
}

std::string Resolution::describe(const Oscillation& mode, double time, double scale_factor) const {
  return fmt::format(
      "{} outgrows the lattice at t = {:.4g} (scale factor {:.3g}): times the scale factor and the "
      "spacing, it is {:.2g}. From then on {}. Take a smaller lattice.spacing, or end sooner.",
      mode.mass_name, time, scale_factor, mode.mass * spacing_,
      sets_cores(mode) ? "the cores of walls and strings are about a site wide, and stick to it"
                       : mode.unresolved);
}

std::vector<ForecastWarning> forecast(const Settings& settings, const StepLimits& limits,
                                      const ScalarMasses& masses, const Clock& now) {
  const std::optional<double> last = final_scale_factor(settings, now);
  if (!last || !(*last > now.scale_factor)) return {};
  const FixedExpansion expansion(settings, now);
  const VacuumHistory history(masses, now.scale_factor, *last);
  const auto first_failure = [&](Demand demand) {
    return history.first_where(
        [&](const FieldBounds& at) { return limits.load(demand, at).is_too_much(); });
  };
  const auto when = [&](const FieldBounds& at) {
    return fmt::format("t = {:.4g} (scale factor {:.3g})", expansion.time_at(at.scale_factor),
                       at.scale_factor);
  };
  const double step = settings.stepping.step;

  std::vector<ForecastWarning> warnings;
  if (const auto at = first_failure(Demand::kResumable)) {
    warnings.push_back(
        {"time.step",
         fmt::format("{} turns unstable for {} at {}, and the run will stop just before, with a "
                     "checkpoint. {} is safe until the end.",
                     step, limits.load(Demand::kResumable, *at).cause, when(*at),
                     step_below(history.longest(limits, Demand::kSafe)))});
  }
  if (const auto at = first_failure(Demand::kKeepsPhase)) {
    warnings.push_back(
        {"time.step",
         fmt::format("{} is too long for the fermions' phase from {}, since their mass grows. {} "
                     "keeps it until the end.",
                     step, when(*at), step_below(history.longest(limits, Demand::kKeepsPhase)))});
  }
  const Resolution resolution(settings, masses.potential());
  const std::vector<Oscillation> at_first = limits.oscillations(history.first());
  for (std::size_t i = 0; i < at_first.size(); ++i) {
    const auto at = history.first_where([&](const FieldBounds& bounds) {
      return resolution.has_outgrown(limits.oscillations(bounds)[i], at_first[i].mass);
    });
    if (!at) continue;
    warnings.push_back(
        {"time.end", resolution.describe(limits.oscillations(*at)[i],
                                         expansion.time_at(at->scale_factor), at->scale_factor)});
  }
  return warnings;
}

}  // namespace diracsea
