#include "evolve/step_limits/watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>

#include "evolve/keys.hpp"
#include "evolve/step_limits/advice.hpp"
#include "evolve/step_limits/field_survey.hpp"
#include "evolve/step_limits/input_check.hpp"
#include "potential/vacua.hpp"

namespace diracsea {
namespace {

/// Warns when expansion has made a comoving mass, a m, too large for the lattice. It goes by the
/// rms fields and by the vacuum, since a passing peak says little about the lattice.
class MassWatch {
 public:
  MassWatch(const Settings& settings, const StepLimits& limits, const ScalarMasses& masses,
            const Clock& clock)
      : settings_(settings),
        limits_(limits),
        masses_(masses),
        clock_(clock),
        first_scale_factor_(clock.scale_factor),
        vacuum_(masses.potential().vacuum()) {
    if (!vacuum_.empty()) first_in_vacuum_ = limits.oscillations(masses.at(vacuum_, 1));
  }

  void review(const FieldSurvey& survey, Concerns& concerns) {
    // In quartic preheating a m oscillates and does not grow, but may be large from the start. So
    // a mass counts only above this multiple of the largest value that it took early in the run.
    constexpr double kMargin = 1.4;
    constexpr double kEarlyGrowth = 1.2;  // "early" ends when a has grown by this factor
    const double a = clock_.scale_factor;
    const std::vector<Oscillation> typical = limits_.oscillations(masses_.at(survey.typical, a));
    masses_.potential().settle(vacuum_, a);
    const std::vector<Oscillation> in_vacuum =
        vacuum_.empty() ? std::vector<Oscillation>() : limits_.oscillations(masses_.at(vacuum_, a));
    early_masses_.resize(typical.size());
    for (std::size_t i = 0; i < typical.size(); ++i) {
      if (a < kEarlyGrowth * first_scale_factor_) {
        early_masses_[i] = std::max(early_masses_[i], typical[i].mass);
      }
      if (!in_vacuum.empty() && has_outgrown(in_vacuum[i], first_in_vacuum_[i].mass)) {
        warn(in_vacuum[i], concerns);
      } else if (has_outgrown(typical[i], kMargin * early_masses_[i])) {
        warn(typical[i], concerns);
      }
    }
  }

 private:
  /// Whether this mass sets the width of walls or strings. The search for them is slow.
  bool sets_cores(const Oscillation& mode) {
    if (mode.kind != Oscillation::Kind::kField) return false;
    if (!has_defects_) {
      const std::vector<NamedField> fields = settings_.scalar.fields();
      has_defects_ = false;
      for (int f = 0; f < std::ssize(fields) && !*has_defects_; ++f) {
        const Potential& along = masses_.potential().along(f);
        has_defects_ = fields[f].representation.is_complex()
                           ? along.vev() != 0
                           : neighbouring_vacuum(along).has_value();
      }
    }
    return *has_defects_;
  }

  /// A mass that the user chose to be too large must have grown by a tenth from `before`.
  bool has_outgrown(const Oscillation& mode, double before) {
    constexpr double kThinnestCore =
        1.5;  // mass times spacing; a moving kink then gets half as far
    if (mode.resolved_mass == 0 || !(mode.mass > 1.1 * before)) return false;
    return mode.mass > mode.resolved_mass ||
           (mode.mass * settings_.geometry.spacing > kThinnestCore && sets_cores(mode));
  }

  void warn(const Oscillation& mode, Concerns& concerns) {
    concerns.warnings[std::string(mode.mass_name)] = fmt::format(
        "{} outgrows the lattice at t = {:.4g} (scale factor {:.3g}): times the scale factor and "
        "the spacing, it is {:.2g}. From then on {}. Take a smaller lattice.spacing, or end "
        "sooner.",
        mode.mass_name, clock_.time(), clock_.scale_factor, mode.mass * settings_.geometry.spacing,
        sets_cores(mode) ? "the cores of walls and strings are about a site wide, and stick to it"
                         : mode.unresolved);
  }

  const Settings& settings_;
  const StepLimits& limits_;
  const ScalarMasses& masses_;
  const Clock& clock_;
  double first_scale_factor_;
  std::vector<double> vacuum_;                // empty if the potential has none
  std::vector<Oscillation> first_in_vacuum_;  // by sector
  std::vector<double> early_masses_;          // by sector
  std::optional<bool> has_defects_;
};

class StepReviewer {
 public:
  StepReviewer(const Settings& settings, const ProcessGrid& grid, const Clock& clock,
               const ScalarSector& scalars)
      : settings_(settings),
        grid_(grid),
        clock_(clock),
        scalars_(scalars),
        masses_(scalars.potential(), scalars.fields().z_of(0)),
        limits_(settings, gauge_z_of(settings, scalars.potential())),
        advice_(settings, limits_, clock),
        told_by_input_(judge_step_by_input(settings, masses_, 1)) {
    if (told_by_input_.phase_ratio > 1) phase_told_ = told_by_input_.phase_ratio;
    if (settings.gravity.expands()) mass_watch_.emplace(settings, limits_, masses_, clock);
  }

  bool is_due() const {
    const double a = clock_.scale_factor;
    return clock_.steps % kStepsBetweenReviews == 0 || a <= next_review_.low ||
           a >= next_review_.high;
  }

  /// The peaks of |M| decide the fermions' phase, and M oscillates between two reviews.
  void note_fermion_mass() {
    constexpr Index kStepsBetweenSamples = 3;  // a period that the step resolves has seven or more
    if (!settings_.has_fermions() || clock_.steps % kStepsBetweenSamples != 0) return;
    note_phase({.scale_factor = clock_.scale_factor,
                .phi = own_extremes_of_phi(scalars_),
                .largest_moduli = largest_moduli_});
  }

  /// The peaks of a run's last steps come after its last full review.
  void review_end(Concerns& concerns) {
    if (clock_.time() > last_time(settings_) - settings_.stepping.step / 2) review_phase(concerns);
  }

  void review(Concerns& concerns) {
    const FieldSurvey survey = survey_fields(grid_, scalars_);
    if (!survey.is_finite) return;  // the time loop reports that
    const FieldBounds now = survey.bounds(masses_, clock_.scale_factor);
    const auto bounds_at = [&](double a) {
      return a == now.scale_factor ? now : survey.bounds(masses_, a);
    };
    largest_moduli_ = now.largest_moduli;
    if (clock_.steps == 0) {
      if (const auto text = unstable_at_start(settings_, grid_, clock_, scalars_)) {
        concerns.reason_to_stop = "time.step = " + *text;
        return;
      }
    }
    if (mass_watch_) {
      stop_before_instability(bounds_at, concerns);
      mass_watch_->review(survey, concerns);
      warn(kHubbleSubject, advice_.too_long_for_expansion(), concerns);
    }
    if (!concerns.reason_to_stop.empty()) return;
    // In flat space this only warns: the fields may be that large for a moment, or at a few sites.
    if (const StepRatio own = limits_.ratio(StepCriterion::kStable, now); own.exceeds_limit()) {
      warn("unstable step",
           fmt::format("{} is unstable for {} where the fields are largest. Do not trust what "
                       "follows; {} is safe there.",
                       settings_.stepping.step, own.cause, advice_.safe_step(bounds_at)),
           concerns);
    } else {
      warn(kUnsafeSubject, advice_.unsafe(bounds_at), concerns);
    }
    note_phase(now);
    review_phase(concerns);
  }

 private:
  void warn(const std::string& subject, const std::optional<std::string>& text,
            Concerns& concerns) const {
    if (!text || told_by_input_.warnings.contains(subject)) return;
    concerns.warnings[subject] = fmt::format("at t = {:g}, time.step = {}", clock_.time(), *text);
  }

  void note_phase(const FieldBounds& bounds) {
    phase_peak_ =
        std::fmax(phase_peak_, limits_.ratio(StepCriterion::kAccuratePhase, bounds).ratio);
  }

  void review_phase(Concerns& concerns) {
    constexpr double kWorthRepeating = 1.5;  // the growth of h |M| at which we warn again
    if (!settings_.has_fermions()) return;
    const double ratio = grid_.all().max(phase_peak_);
    // One step may be reviewed twice, and only the second review be shown.
    if (ratio <= std::max(1.0, kWorthRepeating * phase_told_) && clock_.steps != phase_told_at_) {
      return;
    }
    phase_told_ = ratio;
    phase_told_at_ = clock_.steps;
    warn(fmt::format("phase {}", clock_.steps), advice_.inaccurate_phase(ratio), concerns);
  }

  void stop_before_instability(const BoundsAtScaleFactor& bounds_at, Concerns& concerns) {
    const double a = clock_.scale_factor;
    const double e_folds_left =
        clock_.hubble * clock_.cosmic_rate() * (last_time(settings_) - clock_.time());
    const double e_folds = std::clamp(e_folds_left, -look_ahead(clock_), look_ahead(clock_));
    const StepRatio ahead =
        limits_.ratio(StepCriterion::kResumable, bounds_at(a * std::exp(e_folds)));
    const bool is_rising =
        ahead.ratio > limits_.ratio(StepCriterion::kResumable, bounds_at(a)).ratio;
    const bool is_unstable = limits_.ratio(StepCriterion::kStable, bounds_at(a)).exceeds_limit();

    // The further from the limit, the more e-folds until the next review. Unlike processors round
    // differently, so the ranks agree on this and on the stop.
    constexpr double kLongestWait = 0.2;
    const Communicator& ranks = grid_.all();
    const double wait = std::clamp(-std::log(ahead.ratio) / 8, 0.0, kLongestWait);
    const double factor = ranks.min(std::isnan(wait) ? 1 : std::exp(wait));
    next_review_ = {a / factor, a * factor};
    if (!ranks.any(e_folds_left != 0 && (is_unstable || (is_rising && ahead.exceeds_limit())))) {
      return;
    }
    concerns.reason_to_stop = fmt::format(
        "time.step = {} {} unstable for {} at the scale factor {:.4g}. {} a shorter step: in the "
        "present fields, {}.",
        settings_.stepping.step, is_unstable ? "is" : "is about to turn", ahead.cause, a,
        clock_.steps == 0 ? "Take" : "Go on in a new folder, with --from this one and",
        advice_.lasting_step(bounds_at));
  }

  const Settings& settings_;
  const ProcessGrid& grid_;
  const Clock& clock_;
  const ScalarSector& scalars_;
  ScalarMasses masses_;
  StepLimits limits_;
  StepAdvice advice_;
  StepVerdict told_by_input_;
  std::optional<MassWatch> mass_watch_;  // with expansion
  std::vector<double> largest_moduli_;   // as of the last review
  double phase_peak_ = 0;                // the largest ratio to the phase's limit on this rank
  double phase_told_ = 0;                // the largest that the user has been told of
  Index phase_told_at_ = -1;
  FieldRange next_review_{0, std::numeric_limits<double>::infinity()};  // when a leaves this range
};

class StepWatch final : public Sector {
 public:
  StepWatch(const SectorContext& context, std::shared_ptr<const Settings> settings)
      : context_(context), settings_(std::move(settings)) {}

  void note_step() const override {
    if (reviewer_) reviewer_->note_fermion_mass();
  }

  void review_state(Concerns& concerns) const override {
    if (reviewer_ && !reviewer_->is_due()) return reviewer_->review_end(concerns);
    if (!reviewer_) {
      reviewer_.emplace(*settings_, context_.grid, context_.clock, *context_.find<ScalarSector>());
    }
    reviewer_->review(concerns);
  }

 private:
  const SectorContext& context_;
  std::shared_ptr<const Settings> settings_;
  mutable std::optional<StepReviewer> reviewer_;  // made once the fields are there
};

}  // namespace

std::optional<std::string> unstable_at_start(const Settings& settings, const ProcessGrid& grid,
                                             const Clock& clock, const ScalarSector& scalars) {
  const FieldSurvey all = survey_fields(grid, scalars);
  if (!all.is_finite) return std::nullopt;
  // In flat space, a step that is unstable at a few sites only draws a warning.
  const FieldSurvey judged =
      settings.gravity.expands() ? all : survey_fields(grid, scalars, FieldPeaks::kLeftOut);
  const ScalarMasses masses(scalars.potential(), scalars.fields().z_of(0));
  const StepLimits limits(settings, gauge_z_of(settings, scalars.potential()));
  const StepAdvice advice(settings, limits, clock);
  const auto text = advice.unstable(judged.bounds(masses, clock.scale_factor));
  if (!grid.all().any(text.has_value())) return std::nullopt;
  return fmt::format("{} {}", text.value_or("is unstable."),
                     advice.remedy([&](double a) { return all.bounds(masses, a); }));
}

std::optional<SectorPlan> plan_step_watch(const Settings& settings) {
  return SectorPlan{
      .name = "step watch",
      .only_observes = true,
      .build = [kept = std::make_shared<const Settings>(settings)](const SectorContext& context) {
        return std::make_unique<StepWatch>(context, kept);
      }};
}

}  // namespace diracsea
