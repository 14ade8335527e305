#pragma once

#include <set>
#include <string>

#include "run/folder/folder.hpp"
#include "run/job.hpp"
#include "run/log/log.hpp"

namespace diracsea {

/// Builds the starts of runs only to learn whether they would be refused, and discards them.
/// Nothing is written to the disk.
class StartTrials {
 public:
  /// The trials build at most `budget` bytes of fields on each rank, summed over all runs. That
  /// bounds their time. An infinite budget is for a job that is known to fit in memory.
  StartTrials(const Communicator& ranks, const Job& job, double budget, Log& log);

  /// Collective. Throws what the run would throw before its first step, and shows the warnings
  /// about its first fields. With --resume, the checkpoints in `folder` are read.
  void try_run(const RunInput& input, const OutputFolder& folder);

  /// Says which starts were too large to try. Empty if all were tried.
  std::string describe_untried() const;

 private:
  const Communicator& ranks_;
  const Job& job_;
  double budget_;
  Log& log_;
  Index runs_ = 0;
  Index untried_ = 0;
  std::set<std::string> warned_of_;
};

}  // namespace diracsea
