#include "evolve/step_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "evolve/field_survey.hpp"
#include "evolve/forecast.hpp"
#include "evolve/keys.hpp"

namespace diracsea {
namespace {

/// Near the limit, the scale factor moves by a per cent between reviews. A mode that is unstable
/// for that long has swamped the state, so the run stops this many e-folds before.
constexpr double kLookAhead = 0.02;
/// Far from the limit, a review can wait for this many e-folds.
constexpr double kLongestWait = 0.2;
/// With expansion, the comoving swing of a quartic field exceeds its first estimate by up to this.
constexpr double kSwingMargin = 1.4;
/// A swing of phi that the step resolves takes seven steps or more.
constexpr Index kStepsBetweenGlances = 3;
/// The phase is warned of again once its turn has grown by this factor.
constexpr double kWorthRepeating = 1.5;

class Reviewer {
 public:
  Reviewer(const Settings& settings, const ProcessGrid& grid, const Clock& clock,
           const ScalarSector& scalars)
      : settings_(settings),
        grid_(grid),
        clock_(clock),
        scalars_(scalars),
        masses_(settings.scalar, scalars.potential(), scalars.fields().z_of(0)),
        limits_(settings),
        resolution_(settings, scalars.potential()),
        start_(bounds_of_start(settings, masses_)),
        first_scale_factor_(clock.scale_factor) {
    const double foreseen = limits_.load(Demand::kKeepsPhase, start_.sure).share;
    if (settings.start_time == 0 && foreseen > 1) phase_told_ = foreseen;
    if (!settings.gravity.expands()) return;
    vacuum_ = masses_.potential().vacuum();
    for (const Oscillation& mode : limits_.oscillations(start_.possible)) {
      first_masses_.push_back(kSwingMargin * mode.mass);
    }
    if (!vacuum_.empty()) first_vacuum_ = limits_.oscillations(masses_.at(vacuum_, 1));
  }

  /// The input's check cannot judge a state that has expanded, so such a branch hears it here.
  void tell_forecast(Concerns& concerns) const {
    if (clock_.steps > 0 || clock_.scale_factor == 1) return;
    int number = 0;
    for (const auto& [key, message] : forecast(settings_, limits_, masses_, clock_)) {
      concerns.warnings[fmt::format("forecast {}", number++)] = fmt::format("{}: {}", key, message);
    }
  }

  bool is_due() const {
    const double a = clock_.scale_factor;
    return clock_.steps % kStepsBetweenReviews == 0 || a <= quiet_.low || a >= quiet_.high;
  }

  /// The last steps of a run have had no review.
  void review_end(Concerns& concerns) {
    const bool is_end = clock_.time() > last_time(settings_) - settings_.stepping.step / 2;
    if (is_end && settings_.has_fermions()) review_phase(concerns);
  }

  /// The fermions' mass swings between two reviews, and its peaks decide their phase.
  void glance() {
    if (!settings_.has_fermions() || clock_.steps % kStepsBetweenGlances != 0) return;
    note_phase({clock_.scale_factor, 0, own_extremes_of_phi(scalars_)});
  }

  void review(Concerns& concerns) {
    const FieldSurvey survey = survey_fields(grid_, scalars_);
    if (!survey.is_finite) return;  // the time loop reports that
    const double a = clock_.scale_factor;
    const FieldBounds now = bounds_at(survey, a);
    if (settings_.gravity.expands()) {
      review_expansion(survey, now, concerns);
      review_masses(survey, concerns);
      review_hubble(concerns);
    }
    if (!concerns.reason_to_stop.empty()) return;
    review_step(now, concerns);
    if (!settings_.has_fermions()) return;
    note_phase(now);
    review_phase(concerns);
  }

 private:
  FieldBounds bounds_at(const FieldSurvey& survey, double scale_factor) const {
    std::vector<double> furthest;
    furthest.reserve(survey.reach.size());
    for (const Reach& reach : survey.reach) furthest.push_back(reach.furthest());
    const double mass2 = masses_.within(survey.reach, furthest, scale_factor).scalar_mass2;
    return {scale_factor, std::max(mass2, masses_.at(survey.typical, scale_factor).scalar_mass2),
            survey.phi};
  }

  /// Whether the step is unsafe now, and the input's check has not said so.
  bool is_newly_unsafe(const FieldBounds& now) const {
    const bool was_checked = settings_.start_time == 0;
    return limits_.load(Demand::kSafe, now).is_too_much() &&
           !(was_checked && limits_.load(Demand::kSafe, start_.possible).is_too_much());
  }

  // These only warn: the fields may reach that far for a moment, or at a few sites.
  void review_step(const FieldBounds& now, Concerns& concerns) const {
    const double step = settings_.stepping.step;
    if (const Load load = limits_.load(Demand::kStable, now); load.is_too_much()) {
      concerns.warnings["unstable"] = fmt::format(
          "at t = {:g}, time.step = {} is unstable for {} where the field reaches furthest. Do not "
          "trust what follows; {} is safe there.",
          clock_.time(), step, load.cause, step_below(limits_.longest(Demand::kSafe, now)));
    } else if (is_newly_unsafe(now)) {
      concerns.warnings["unsafe"] = fmt::format(
          "at t = {:g}, time.step = {} may turn unstable, through {}; {} is safe there.",
          clock_.time(), step, limits_.load(Demand::kSafe, now).cause,
          step_below(limits_.longest(Demand::kSafe, now)));
    }
  }

  void note_phase(const FieldBounds& bounds) {
    phase_peak_ = std::fmax(phase_peak_, limits_.load(Demand::kKeepsPhase, bounds).share);
  }

  void review_phase(Concerns& concerns) {
    const double share = grid_.all().max(phase_peak_);
    if (share <= std::max(1.0, kWorthRepeating * phase_told_)) return;
    phase_told_ = share;
    const double step = settings_.stepping.step;
    const double most = longest_turn(settings_.stepping.order);
    concerns.warnings[fmt::format("phase {}", clock_.steps)] = fmt::format(
        "at t = {:g}, time.step = {} is too long for the fermions' phase: step times max|M| has "
        "reached {:.2g}, and above {} their production comes out wrong. Take {} or less.",
        clock_.time(), step, share * most, most, step_below(step / share));
  }

  void review_hubble(Concerns& concerns) const {
    const bool was_checked = settings_.start_time == 0 && hubble_warning(first_moment(settings_));
    if (const auto text = hubble_warning(clock_); text && !was_checked) {
      concerns.warnings["hubble"] =
          fmt::format("at t = {:g}, time.step = {}", clock_.time(), *text);
    }
  }

  void review_expansion(const FieldSurvey& survey, const FieldBounds& now, Concerns& concerns) {
    const double a = clock_.scale_factor;
    const double rate = clock_.hubble * clock_.cosmic_rate();
    const double to_come = rate * (last_time(settings_) - clock_.time());
    const double margin = kLookAhead + std::abs(rate) * settings_.stepping.step;
    const FieldBounds ahead = bounds_at(survey, a * std::exp(std::clamp(to_come, -margin, margin)));
    const Load load = limits_.load(Demand::kResumable, ahead);
    const bool is_rising = load.share > limits_.load(Demand::kResumable, now).share;
    const bool is_unstable = limits_.load(Demand::kStable, now).is_too_much();

    // Unlike processors must not disagree, so these two are settled among the ranks.
    const Communicator& ranks = grid_.all();
    const double wait = std::clamp(-std::log(load.share) / 8, 0.0, kLongestWait);
    const double factor = ranks.min(std::isnan(wait) ? 1 : std::exp(wait));
    quiet_ = {a / factor, a * factor};
    if (!ranks.any(to_come != 0 && (is_unstable || (is_rising && load.is_too_much())))) return;

    const std::optional<double> last = final_scale_factor(settings_, clock_);
    const double later = last.value_or(rate < 0 ? a / 2 : 2 * a);
    const double safe = std::min(limits_.longest(Demand::kSafe, now),
                                 limits_.longest(Demand::kSafe, bounds_at(survey, later)));
    const char* const change =
        rate < 0 ? "the scale factor has halved" : "the scale factor has doubled";
    concerns.reason_to_stop = fmt::format(
        "time.step = {} {} unstable for {} at the scale factor {:.4g}. {} a shorter step: in the "
        "present fields, {} is safe until {}.",
        settings_.stepping.step, is_unstable ? "is" : "is about to turn", load.cause, a,
        clock_.steps == 0 ? "Take" : "Go on in a new folder, with --from this one and",
        step_below(safe), last ? "the end" : change);
  }

  // By the typical field and by the vacuum. A peak that passes says little about the lattice.
  void review_masses(const FieldSurvey& survey, Concerns& concerns) {
    const double a = clock_.scale_factor;
    const std::vector<Oscillation> typical = limits_.oscillations(masses_.at(survey.typical, a));
    masses_.potential().settle(vacuum_, a);
    const std::vector<Oscillation> at_rest =
        vacuum_.empty() ? std::vector<Oscillation>() : limits_.oscillations(masses_.at(vacuum_, a));
    // A branch has no start to tell how far its fields swing, so it watches them for a while.
    const bool is_learning = settings_.start_time > 0 && a < 1.2 * first_scale_factor_;
    for (std::size_t i = 0; i < typical.size(); ++i) {
      if (is_learning)
        first_masses_[i] = std::max(first_masses_[i], kSwingMargin * typical[i].mass);
      const bool by_vacuum =
          !at_rest.empty() && resolution_.has_outgrown(at_rest[i], first_vacuum_[i].mass);
      if (!by_vacuum && !resolution_.has_outgrown(typical[i], first_masses_[i])) continue;
      concerns.warnings[std::string(typical[i].mass_name)] =
          resolution_.describe(by_vacuum ? at_rest[i] : typical[i], clock_.time(), a);
    }
  }

  const Settings& settings_;
  const ProcessGrid& grid_;
  const Clock& clock_;
  const ScalarSector& scalars_;
  ScalarMasses masses_;
  StepLimits limits_;
  Resolution resolution_;
  StartBounds start_;
  double first_scale_factor_;
  double phase_peak_ = 0;  // shares of the phase's limit: the most on this rank,
  double phase_told_ = 0;  // and the most that the user has heard of
  Reach quiet_{0, std::numeric_limits<double>::infinity()};  // scale factors that need no review
  std::vector<double> vacuum_;
  std::vector<double> first_masses_;  // by sector
  std::vector<Oscillation> first_vacuum_;
};

class StepWatch final : public Sector {
 public:
  StepWatch(const SectorContext& context, std::shared_ptr<const Settings> settings)
      : context_(context), settings_(std::move(settings)) {}

  void note_step() const override {
    if (reviewer_) reviewer_->glance();
  }

  void review_state(Concerns& concerns) const override {
    if (reviewer_ && !reviewer_->is_due()) return reviewer_->review_end(concerns);
    if (!reviewer_) {
      reviewer_.emplace(*settings_, context_.grid, context_.clock, *context_.find<ScalarSector>());
    }
    reviewer_->tell_forecast(concerns);
    reviewer_->review(concerns);
  }

 private:
  const SectorContext& context_;
  std::shared_ptr<const Settings> settings_;
  mutable std::optional<Reviewer> reviewer_;  // made once the state is there
};

}  // namespace

std::optional<SectorPlan> plan_step_watch(const Settings& settings) {
  return SectorPlan{
      .name = "step watch",
      .only_observes = true,
      .build = [kept = std::make_shared<const Settings>(settings)](const SectorContext& context) {
        return std::make_unique<StepWatch>(context, kept);
      }};
}

}  // namespace diracsea
