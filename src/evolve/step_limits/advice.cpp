#include "evolve/step_limits/advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "evolve/keys.hpp"

namespace diracsea {
namespace {

/// The largest change of ln a in one step. A freely rolling field is then off by 1 %.
constexpr double kMostEFoldsPerStep = 0.25;
/// Near its limit, the step is reviewed whenever ln a has changed by half of this.
constexpr double kEFoldsAhead = 0.02;

/// A step of two digits, rounded down from just below `limit`.
std::string step_below(double limit) {
  if (!std::isnormal(limit)) return "no step";
  const double unit = std::pow(10, std::floor(std::log10(0.99 * limit)) - 1);
  return fmt::format("{:.2g}", std::floor(0.99 * limit / unit + 1e-6) * unit);
}

/// Known on a fixed background alone. There a^p is linear in time, with p = d (1 + w) / 2 - alpha.
std::optional<double> final_scale_factor(const Settings& settings, const Clock& now) {
  if (settings.gravity.expansion != Expansion::kFixed) return std::nullopt;
  const int dims = settings.geometry.dims;
  const double p = dims * (1 + settings.gravity.w(dims)) / 2 - settings.stepping.clock_exponent;
  const double x = now.hubble * now.cosmic_rate() * (last_time(settings) - now.time());
  const double a = now.scale_factor * std::exp(p == 0 ? x : std::log1p(p * x) / p);
  return std::isfinite(a) ? std::optional(a) : std::nullopt;
}

}  // namespace

double look_ahead(const Clock& now) {
  return kEFoldsAhead + std::abs(now.hubble) * now.cosmic_rate() * now.stepping.step;
}

double StepAdvice::doubled_or_halved() const {
  if (!settings_.gravity.expands()) return now_.scale_factor;
  return now_.scale_factor * (now_.hubble < 0 ? 0.5 : 2);
}

// A run that takes this step must not stop at once, so it must also be safe as far as that run
// will look ahead. The limit on the e-folds of a step bounds that distance.
double StepAdvice::longest_safe(const BoundsAtScaleFactor& bounds, double last_scale_factor) const {
  const double a = now_.scale_factor;
  double step = limits_.longest(StepCriterion::kSafe, bounds(a));
  if (!settings_.gravity.expands()) return step;
  const double ahead = a * std::exp(std::copysign(kEFoldsAhead + kMostEFoldsPerStep, now_.hubble));
  for (const double later : {ahead, last_scale_factor}) {
    step = std::min(step, limits_.longest(StepCriterion::kSafe, bounds(later)));
  }
  double rate = std::abs(expansion_rate());  // |d ln a / d tau| = |H| a^alpha
  if (settings_.gravity.expansion == Expansion::kFriedmann && now_.hubble < 0) {
    // Kinetic energy takes over in a collapse, and then |H| grows as a^-d. The error of the step
    // itself makes it grow a little faster, hence the margin.
    constexpr double kMargin = 1.25;
    const double power = settings_.geometry.dims - settings_.stepping.clock_exponent;
    rate *= kMargin * std::max(1.0, std::pow(a / last_scale_factor, power));
  }
  return rate == 0 ? step : std::min(step, kMostEFoldsPerStep / rate);
}

std::string StepAdvice::safe_step(const BoundsAtScaleFactor& bounds) const {
  return step_below(longest_safe(bounds, doubled_or_halved()));
}

std::string StepAdvice::lasting_step(const BoundsAtScaleFactor& bounds) const {
  if (const std::optional<double> last = final_scale_factor(settings_, now_)) {
    return fmt::format("{} is safe until the end", step_below(longest_safe(bounds, *last)));
  }
  return fmt::format("{} is safe until the scale factor has {}", safe_step(bounds),
                     now_.hubble < 0 ? "halved" : "doubled");
}

std::string StepAdvice::or_more_substeps(const FieldBounds& bounds) const {
  const std::optional<int> count = limits_.substeps_needed(bounds);
  return count ? fmt::format(" Or keep the step, and set time.substeps: {}.", *count) : "";
}

std::optional<std::string> StepAdvice::unstable(const FieldBounds& bounds) const {
  const StepRatio own = limits_.ratio(StepCriterion::kStable, bounds);
  if (!own.exceeds_limit()) return std::nullopt;
  const double step = settings_.stepping.step;
  const double limit = limits_.longest(StepCriterion::kStable, bounds);
  if (limit == 0) {
    return fmt::format(
        "{} is unstable, and no step is stable, since the frequency of {} overflows.", step,
        own.cause);
  }
  // Far beyond the limit, another mode may be worse than the one that sets it.
  return fmt::format("{} is unstable for {}, whose limit is {:.3g}.", step,
                     limits_.ratio(StepCriterion::kStable, bounds, limit).cause, limit);
}

std::string StepAdvice::remedy(const BoundsAtScaleFactor& bounds) const {
  const double safe = longest_safe(bounds, doubled_or_halved());
  if (safe == 0) return "Check the start and the parameters.";
  std::string text = fmt::format(
      "A step needs a margin below that. The largest step that works is {}.", step_below(safe));
  const std::optional<double> last = final_scale_factor(settings_, now_);
  if (last && longest_safe(bounds, *last) < safe) {
    text += fmt::format(" Expansion lowers that: in these fields, {}.", lasting_step(bounds));
  }
  return text + or_more_substeps(bounds(doubled_or_halved()));
}

std::optional<std::string> StepAdvice::unsafe(const BoundsAtScaleFactor& bounds) const {
  const StepRatio own = limits_.ratio(StepCriterion::kSafe, bounds(now_.scale_factor));
  if (!own.exceeds_limit()) return std::nullopt;
  return fmt::format("{} may turn unstable, through {}; {} is safe in the present fields.{}",
                     settings_.stepping.step, own.cause, safe_step(bounds),
                     or_more_substeps(bounds(now_.scale_factor)));
}

std::optional<std::string> StepAdvice::inaccurate_phase(double ratio) const {
  if (!(ratio > 1)) return std::nullopt;
  const double step = settings_.stepping.step;
  const double most = largest_phase_per_step(settings_.stepping.order);
  return fmt::format(
      "{} is too long for the fermions' phase: step times max|M| has reached {:.2g}, and above {} "
      "their production comes out wrong. Take {} or less.",
      step, ratio * most, most, step_below(step / ratio));
}

std::optional<std::string> StepAdvice::too_long_for_expansion() const {
  const double step = settings_.stepping.step;
  const double e_folds = step * std::abs(expansion_rate());
  if (!(e_folds > kMostEFoldsPerStep)) return std::nullopt;
  return fmt::format(
      "{} is too long for the expansion: the step in cosmic time, times H, is {:.2g}. Above {} "
      "the Hubble friction comes out wrong. Take {} or less.",
      step, e_folds, kMostEFoldsPerStep, step_below(step * kMostEFoldsPerStep / e_folds));
}

}  // namespace diracsea
