#pragma once

#include <filesystem>
#include <set>
#include <vector>

#include "run/job.hpp"
#include "run/log/progress.hpp"
#include "run/planning/plan.hpp"
#include "run/recorder.hpp"

namespace diracsea {

/// Advances a system that has been started, and takes its outputs and checkpoints, until time.end
/// or an early stop.
class TimeLoop {
 public:
  struct Parts {
    System& system;
    Recorder& recorder;
    const RunInput& input;
    const RunPlan& plan;
    const OutputFolder& folder;
    Deadline& deadline;
    Log& log;
    std::vector<std::filesystem::path> stop_files;
    bool from_checkpoint = false;
    Concerns first_concerns;  // from the review of the fields that the loop begins with
  };

  explicit TimeLoop(Parts parts);

  /// Collective. Before it throws a RunError, it tries to save the results so far.
  Outcome run();

  /// The wall time of the steps alone, for each unit of simulated time; empty without a step.
  std::optional<double> seconds_per_unit_time() const;

 private:
  void begin();
  void keep_copies_equal();
  StopReason step_until_stop();
  /// A pause between two steps, in which the ranks check the wall clock, signals and the STOP file.
  StopReason attend();
  void review_state();
  /// Shows new warnings. If a sector says that the run cannot go on, writes a checkpoint and throws
  /// RunError.
  void act_on_concerns();
  void tell_warnings();
  void plan_next_pause();
  void take_outputs(Recorder::Due due);
  void checkpoint(const Results& results);
  void finish();
  std::string describe_blow_up() const;

  Parts parts_;
  System& system_;
  const Communicator& ranks_;
  Progress progress_;
  Index first_step_;
  Index checkpointed_step_;
  double last_checkpoint_;  // in wall seconds
  double stepping_seconds_ = 0;
  double finite_at_;  // the latest simulated time at which the scalar was seen to be finite

  Concerns concerns_;
  std::set<std::string> warned_of_;
  double reviewed_scale_factor_;
  bool is_collapsing_ = false;

  // Pauses need communication, so they come only every few steps. These hold the latest one.
  Index paused_step_;
  double paused_at_;  // in wall seconds
  Index steps_between_pauses_ = 1;
};

}  // namespace diracsea
