#pragma once

#include <filesystem>
#include <vector>

#include "run/job.hpp"
#include "run/plan.hpp"
#include "run/progress.hpp"
#include "run/recorder.hpp"

namespace diracsea {

/// Steps a system that is set up, with its outputs and checkpoints, to its end or to an early stop.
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
  };

  explicit TimeLoop(Parts parts);

  /// Collective. A RunError leaves the results so far on the disk, where the disk allows it.
  Outcome run();

  /// The wall time of the steps alone, for each unit of simulated time; empty without a step.
  std::optional<double> seconds_per_unit_time() const;

 private:
  StopReason step_until_stop();
  StopReason look_up();
  void plan_next_look();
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

  // Between two looks at clocks, signals and files, the ranks only step and measure.
  Index looked_step_;
  double looked_at_;  // in wall seconds
  Index steps_between_looks_ = 1;
};

}  // namespace diracsea
