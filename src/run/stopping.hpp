#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "lattice/communicator.hpp"

namespace diracsea {

/// From now on SIGUSR1, SIGTERM and SIGINT only ask for a stop, however often they come. So do
/// SIGUSR2, SIGXCPU and SIGHUP, unless they are being ignored, as SIGHUP is under nohup.
void catch_stop_signals();
/// The same again, after MPI's start: UCX takes SIGHUP for itself as it is loaded.
void reclaim_stop_signals();
/// Notes which signals are being ignored. Only the first call counts, so make it before UCX loads.
void note_ignored_signals();

/// Why a job stops early. Where several hold, the last one is named.
enum class StopReason { kNone, kWalltime, kStopFile, kSignal };

std::string describe_stop(StopReason reason);

/// The end of the job's wall time, and the margin before it that the job's own timings ask for.
class Deadline {
 public:
  /// The time runs from now. Without a limit the deadline is never near.
  explicit Deadline(std::optional<double> limit);

  void note_set_up(double seconds);
  /// The time between two chances to stop.
  void note_stretch(double seconds);
  void note_checkpoint(double seconds, double bytes);

  /// Until a checkpoint has been timed, its cost is a cautious guess.
  bool has_timed_checkpoint() const { return checkpoint_bytes_ > 0; }
  /// Whether one more stretch and a checkpoint of this size might not fit.
  bool is_near(double checkpoint_bytes) const;
  /// Whether setting up another run, and stopping it, might not fit.
  bool bars_another_run() const;

 private:
  bool leaves_less_than(double seconds) const;

  std::optional<double> limit_;
  double start_;
  double set_up_ = 0;  // each is the longest so far
  double stretch_ = 0;
  double checkpoint_ = 0;
  double checkpoint_bytes_ = 0;
};

/// Collective: whether a signal has reached any rank, or the root sees one of the files.
StopReason requested_stop(const Communicator& ranks,
                          const std::vector<std::filesystem::path>& stop_files);

}  // namespace diracsea
