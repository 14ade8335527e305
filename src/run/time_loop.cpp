#include "run/time_loop.hpp"

#include <fmt/format.h>

#include <utility>

#include "evolve/step_limits/watch.hpp"
#include "io/checkpoint.hpp"
#include "run/copies.hpp"
#include "run/schedule.hpp"

namespace diracsea {
namespace {

// After SIGTERM, mpirun gives its ranks only a second or two before it kills them.
constexpr double kSecondsBetweenPauses = 0.1;
// How often the ranks that share a block compare their copies of the scalars. Round-off hardly
// grows in this many steps, and the comparison costs little beside them.
constexpr Index kStepsBetweenComparisons = 32;

}  // namespace

TimeLoop::TimeLoop(Parts parts)
    : parts_(std::move(parts)),
      system_(parts_.system),
      ranks_(system_.grid().all()),
      progress_(parts_.log, parts_.input.settings.start_time, system_.time(),
                time_at_step(parts_.input.settings, parts_.plan.steps)),
      first_step_(system_.steps()),
      checkpointed_step_(parts_.from_checkpoint ? first_step_ : -1),
      last_checkpoint_(wall_seconds()),
      finite_at_(system_.time()),
      concerns_(parts_.first_concerns),
      reviewed_scale_factor_(system_.clock().scale_factor),
      paused_step_(first_step_),
      paused_at_(last_checkpoint_) {}

Outcome TimeLoop::run() {
  Recorder& recorder = parts_.recorder;
  const auto save_what_we_can = [&] {
    try {
      recorder.save(false);
    } catch (const RunError& error) {
      parts_.log.warning(fmt::format("the latest results are not saved: {}", error.what()));
    }
  };
  try {
    if (!parts_.from_checkpoint) begin();
    recorder.save(false);
    const StopReason reason = step_until_stop();
    if (reason == StopReason::kNone) {
      finish();
      return Outcome::kDone;
    }
    checkpoint(recorder.results());
    recorder.save(false);
    progress_.finish(system_.time(), recorder.drift());
    parts_.log.line(fmt::format("stopped at t = {:g} {}, with a checkpoint; go on with --resume",
                                system_.time(), describe_stop(reason)));
    return Outcome::kStopped;
  } catch (const NonFiniteData&) {
    save_what_we_can();
    throw RunError(describe_blow_up());
  } catch (const RunError&) {
    save_what_we_can();
    throw;
  }
}

// A branch checkpoints at once, since the first run may remove the checkpoint that it began from.
void TimeLoop::begin() {
  take_outputs(parts_.recorder.due_now());
  const CheckpointSettings& wanted = parts_.input.settings.checkpoint;
  if (parts_.input.origin && (wanted.every > 0 || wanted.wall_minutes > 0 || wanted.at_end)) {
    checkpoint(parts_.recorder.results());
  }
}

void TimeLoop::keep_copies_equal() {
  if (system_.steps() % kStepsBetweenComparisons != 0 || !equalise_copies(system_)) return;
  concerns_.warnings["copies"] = fmt::format(
      "ranks that share a block round differently, as unlike processors do. Their copies of the "
      "scalars are made equal every {} steps, so the run is sound, but repeats only to round-off.",
      kStepsBetweenComparisons);
  tell_warnings();
}

StopReason TimeLoop::step_until_stop() {
  const Settings& settings = parts_.input.settings;
  bool pause_now = true;
  while (system_.steps() < parts_.plan.steps) {
    if (pause_now || system_.steps() >= paused_step_ + steps_between_pauses_) {
      if (const StopReason reason = attend(); reason != StopReason::kNone) return reason;
    }
    const double before = wall_seconds();
    system_.advance();
    keep_copies_equal();
    system_.note_step();
    stepping_seconds_ += wall_seconds() - before;

    const Recorder::Due due = parts_.recorder.due_now();
    const bool checkpoint_due = is_due(settings, system_.steps(), settings.checkpoint.every);
    take_outputs(due);
    if (checkpoint_due) checkpoint(parts_.recorder.results());
    // Reviews go by the step count and the scale factor, not by the wall clock, so that a run warns
    // and stops at the same step on any machine.
    if (system_.steps() % kStepsBetweenReviews == 0 ||
        std::abs(std::log(system_.clock().scale_factor / reviewed_scale_factor_)) > 0.01) {
      review_state();
    }
    pause_now = due.spectra || due.snapshot || checkpoint_due;  // these can be slow
  }
  return StopReason::kNone;
}

// The ranks' wall clocks differ, so rank 0 decides by its own.
StopReason TimeLoop::attend() {
  const auto root_says = [&](bool view) { return ranks_.any(ranks_.is_root() && view); };
  if (ranks_.any(!system_.is_finite())) throw NonFiniteData("the scalar is not finite");
  finite_at_ = system_.time();
  if (system_.steps() == first_step_) act_on_concerns();
  plan_next_pause();
  if (const StopReason reason = requested_stop(ranks_, parts_.stop_files);
      reason != StopReason::kNone) {
    return reason;
  }
  // Every job takes at least one step, so that a chain of very short jobs still reaches the end.
  const auto time_is_up = [&] {
    return root_says(system_.steps() > first_step_ &&
                     parts_.deadline.is_near(parts_.plan.checkpoint_bytes));
  };
  if (time_is_up()) {
    if (parts_.deadline.has_timed_checkpoint()) return StopReason::kWalltime;
    checkpoint(parts_.recorder.results());  // to measure how long one takes
    if (time_is_up()) return StopReason::kWalltime;
  }
  const double period = 60 * parts_.input.settings.checkpoint.wall_minutes;
  if (root_says(period > 0 && wall_seconds() - last_checkpoint_ >= period)) {
    checkpoint(parts_.recorder.results());
  }
  if (root_says(parts_.recorder.wants_saving())) parts_.recorder.save(false);
  progress_.update(system_.time(), parts_.recorder.drift());
  return StopReason::kNone;
}

void TimeLoop::review_state() {
  reviewed_scale_factor_ = system_.clock().scale_factor;
  is_collapsing_ = is_collapsing_ || system_.clock().hubble < 0;
  system_.review_state(concerns_);
  act_on_concerns();
}

void TimeLoop::act_on_concerns() {
  tell_warnings();
  if (concerns_.reason_to_stop.empty() || system_.steps() == parts_.plan.steps) return;
  checkpoint(parts_.recorder.results());
  throw RunError(fmt::format("stopped at t = {:g}, with a checkpoint: {}", system_.time(),
                             concerns_.reason_to_stop));
}

void TimeLoop::tell_warnings() {
  for (const auto& [subject, text] : concerns_.warnings) {
    if (warned_of_.insert(subject).second) parts_.log.warning(text);
  }
  concerns_.warnings.clear();
}

void TimeLoop::plan_next_pause() {
  const double now = wall_seconds();
  const double stretch = now - std::exchange(paused_at_, now);
  const Index steps = system_.steps() - std::exchange(paused_step_, system_.steps());
  parts_.deadline.note_stretch(stretch);
  if (steps == 0) return;
  const double fitting = kSecondsBetweenPauses * static_cast<double>(steps) / stretch;
  const double most = 2 * static_cast<double>(std::max(steps, steps_between_pauses_ / 2));
  steps_between_pauses_ = static_cast<Index>(ranks_.min(std::clamp(fitting, 1.0, most)));
}

void TimeLoop::take_outputs(Recorder::Due due) {
  if (!due.any()) return;
  parts_.recorder.take(due, concerns_);
  tell_warnings();
  finite_at_ = system_.time();
}

void TimeLoop::checkpoint(const Results& results) {
  if (checkpointed_step_ == system_.steps()) return;
  const Timed timed(Task::kIo);
  const double start = wall_seconds();
  system_.write_checkpoint(parts_.folder.checkpoint(system_.steps()), parts_.input.text, results);
  ranks_.together([&] {
    if (ranks_.is_root()) parts_.folder.prune_checkpoints(parts_.input.settings.checkpoint.keep);
  });
  checkpointed_step_ = system_.steps();
  last_checkpoint_ = wall_seconds();
  parts_.deadline.note_checkpoint(last_checkpoint_ - start, parts_.plan.checkpoint_bytes);
}

// The last step gets outputs even if none is due. The checkpoint leaves those out, so that a run
// which is extended from it equals one that was never interrupted.
void TimeLoop::finish() {
  Recorder& recorder = parts_.recorder;
  if (ranks_.any(!system_.is_finite())) throw NonFiniteData("the scalar is not finite");
  const Results on_schedule = recorder.results();
  take_outputs(recorder.due_at_end());
  recorder.review_end(concerns_);
  system_.review_state(concerns_);  // for what the last outputs have shown
  tell_warnings();
  progress_.finish(system_.time(), recorder.drift());
  if (parts_.input.settings.checkpoint.at_end) checkpoint(on_schedule);
  recorder.save(true);
}

std::optional<double> TimeLoop::seconds_per_unit_time() const {
  const auto steps = static_cast<double>(system_.steps() - first_step_);
  if (steps == 0) return std::nullopt;
  return stepping_seconds_ / (steps * parts_.input.settings.stepping.step);
}

std::string TimeLoop::describe_blow_up() const {
  const std::string kept =
      fmt::format("The results so far are in {}.", parts_.folder.path().string());
  if (is_collapsing_) {
    return fmt::format(
        "a field turned non-finite by t = {:g}; the classical fields were finite at t = {:g}. "
        "Likely cause: the universe is collapsing, and the scale factor reaches 0 at about this "
        "time. No step gets past that, so set an earlier time.end. {}",
        system_.time(), finite_at_, kept);
  }
  const GroupModel* u1 = parts_.input.settings.gauge.find(Group::kU1);
  const bool is_driven = u1 != nullptr && !u1->external.empty();
  return fmt::format(
      "a field turned non-finite by t = {:g}; the classical fields were finite at t = {:g}. "
      "Likely cause: time.step = {:g} is too large for the values that the field reached, so try "
      "half of it; or the potential is unbounded below, or undefined, where the field went{}. {}",
      system_.time(), finite_at_, parts_.input.settings.stepping.step,
      is_driven ? "; or a formula of gauge.u1.external is not finite at that time" : "", kept);
}

}  // namespace diracsea
