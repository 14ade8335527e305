#include "evolve/step_limits/input_check.hpp"

#include <fmt/format.h>

#include "evolve/scalar_starts.hpp"
#include "evolve/step_limits/advice.hpp"

namespace diracsea {
namespace {

/// Potentials such as Affleck-Dine's, phi^2 ln phi^2, have V'' infinite where a field is zero.
void warn_of_singular_curvature(const Settings& settings, const ScalarMasses& masses,
                                config::Report& report) {
  const std::vector<NamedField> fields = settings.scalar.fields();
  const std::vector<double> zero(fields.size());
  for (std::size_t f = 0; f < fields.size(); ++f) {
    if (!masses.is_singular(f, zero, 1)) continue;
    return report.warn("scalar.potential",
                       fmt::format("has a singular curvature at {} = 0, which no step resolves. If "
                                   "the field gets there, compare with a run at half the step.",
                                   fields[f].name));
  }
}

}  // namespace

StepVerdict judge_step_by_input(const Settings& settings, const ScalarMasses& masses,
                                double scale_factor) {
  const std::optional<StartBackground> start = start_background(settings, masses.potential());
  Settings judged = settings;
  if (!start) judged.fermions.mass = {};
  const auto bounds_at = [&](double a) {
    if (start) return masses.at(start->values, a);
    return FieldBounds{.scale_factor = a,
                       .largest_moduli = std::vector<double>(1 + settings.scalar.extras.size())};
  };
  const bool is_fixed = settings.gravity.expansion == Expansion::kFixed;
  Clock clock{.stepping = settings.stepping,
              .first_time = settings.start_time,
              .scale_factor = scale_factor,
              .hubble = start ? start->hubble : 0};
  if (is_fixed && !settings.is_branch) clock.hubble = settings.gravity.hubble;
  const StepLimits limits(judged, gauge_z_of(settings, masses.potential()));
  const StepAdvice advice(judged, limits, clock);
  const FieldBounds bounds = bounds_at(scale_factor);

  StepVerdict verdict;
  if (const auto text = advice.unstable(bounds)) {
    verdict.refusal = fmt::format(
        "{} {}", *text,
        start ? advice.remedy(bounds_at)
              : "That is for massless fields, and masses lower it. Take a shorter step, such as "
                "`auto`: the run measures the masses at its start.");
    if (start && !start->is_whole_and_at_rest) {
      verdict.refusal +=
          " This holds for the start's homogeneous fields: the run will say if larger values need "
          "less.";
    }
    return verdict;
  }
  // A warning names a safe step, and that takes the fields.
  if (start) {
    verdict.phase_ratio = limits.ratio(StepCriterion::kAccuratePhase, bounds).ratio;
    if (const auto text = advice.unsafe(bounds_at)) verdict.warnings[kUnsafeSubject] = *text;
    if (const auto text = advice.inaccurate_phase(verdict.phase_ratio)) {
      verdict.warnings[kPhaseSubject] = *text;
    }
  }
  if (const auto text = advice.too_long_for_expansion(); text && is_fixed) {
    verdict.warnings[kHubbleSubject] = *text;
  }
  return verdict;
}

void check_step(const Settings& settings, const ScalarMasses& masses, double scale_factor,
                config::Report& report) {
  if (!report.is_sound({"time.step", "time.order", "time.substeps"})) return;
  warn_of_singular_curvature(settings, masses, report);
  // Faulty keys must not decide the verdict. Without them the fields are unknown, as in a branch.
  Settings sound = settings;
  sound.is_branch = settings.is_branch || !report.is_sound({"scalar", "extra_scalars"});
  const StepVerdict verdict = judge_step_by_input(sound, masses, scale_factor);
  if (!verdict.refusal.empty()) report.fault("time.step", verdict.refusal);
  for (const auto& [subject, text] : verdict.warnings) report.warn("time.step", text);
}

}  // namespace diracsea
