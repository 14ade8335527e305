#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "lattice/communicator.hpp"

namespace diracsea {

/// From now on, SIGUSR1, SIGTERM and SIGINT do not kill the program, but ask it to stop with a
/// checkpoint. So do SIGUSR2, SIGXCPU and SIGHUP, unless they were ignored when the program began,
/// as SIGHUP is under nohup.
void catch_stop_signals();
/// Installs the handlers again. Call it once MPI has started, since the network library UCX
/// installs its own handler for SIGHUP when it is loaded.
void reclaim_stop_signals();
/// Notes which signals are being ignored. Only the first call counts, so make it before UCX loads.
void note_ignored_signals();

/// Why a job stops early. Where several hold, the last one is named.
enum class StopReason { kNone, kWalltime, kStopFile, kSignal };

std::string describe_stop(StopReason reason);

/// Decides when a job must stop to keep within --walltime. The margin comes from how long this
/// job's own steps and checkpoints have taken.
class Deadline {
 public:
  /// The time runs from now. Without a limit the deadline is never near.
  explicit Deadline(std::optional<double> limit);

  void note_set_up(double seconds);
  /// A stretch is the wall time between two checks for a reason to stop.
  void note_stretch(double seconds);
  void note_checkpoint(double seconds, double bytes);

  /// Until a checkpoint has been timed, its cost is a cautious guess.
  bool has_timed_checkpoint() const { return checkpoint_bytes_ > 0; }
  /// Whether the time left might be too short for one more stretch and a checkpoint of this size.
  bool is_near(double checkpoint_bytes) const;
  /// Whether the time left might be too short to set up another point of a scan and stop it again.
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

/// Collective. Asks for a stop if a signal has reached any rank, or if one of the files exists.
StopReason requested_stop(const Communicator& ranks,
                          const std::vector<std::filesystem::path>& stop_files);

}  // namespace diracsea
