#pragma once

#include <optional>
#include <string>

#include "base/timing.hpp"
#include "lattice/communicator.hpp"
#include "run/log/log.hpp"

namespace diracsea {

/// How much a quantity that should be conserved has changed.
struct Drift {
  const char* of;
  double relative;
};

/// Tells how far a run is: as a bar on a terminal, and in a log as a line for each tenth of the
/// run and at least one a minute.
class Progress {
 public:
  /// The run began at `start_time`, and this job at `first_time`.
  Progress(Log& log, double start_time, double first_time, double end_time);

  void update(double time, std::optional<Drift> drift);
  /// Prints a last line, which is not overwritten.
  void finish(double time, std::optional<Drift> drift);

 private:
  double part_done(double time) const;
  std::string describe(double time, std::optional<Drift> drift) const;

  Log& log_;
  double start_time_;
  double first_time_;
  double end_time_;
  double start_;  // in wall seconds, as is the next
  double last_shown_;
  int tenths_shown_;
};

/// Counts the wall time that goes to each task, from the moment that this object is made.
class TimeAccount {
 public:
  /// Collective: a table of the means over the ranks.
  std::string table(const Communicator& ranks) const;

 private:
  double start_ = wall_seconds();
  TaskSeconds before_ = Timed::totals();
};

}  // namespace diracsea
