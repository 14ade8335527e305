#pragma once

#include <string>
#include <vector>

#include "evolve/sectors.hpp"
#include "evolve/system.hpp"
#include "input/input.hpp"

namespace diracsea {

/// The bytes that a run will have on the disk at its end.
struct DiskUse {
  double snapshots = 0;
  double checkpoints = 0;  // those that are kept
  double results = 0;

  double total() const { return snapshots + checkpoints + results; }
  DiskUse& operator+=(const DiskUse& more);
  std::string describe() const;
};

/// A run's layout, and the memory and disk that it needs. Making a plan allocates no field and does
/// not communicate.
struct RunPlan {
  /// Throws InputError if the settings do not fit this many ranks.
  RunPlan(const Settings& settings, int ranks);

  /// Of all the steps, for comparing one run with another.
  double relative_cost() const;

  std::vector<SectorPlan> sectors;
  Layout layout;
  Work step;  // of the busiest rank
  Index steps = 0;
  double held_bytes = 0;  // by the sectors throughout the run, on the rank with the largest block
  double rank_bytes = 0;  // the peak memory of that rank
  /// The memory that rank 0 needs in addition, by the end, for the series and spectra. A job may
  /// stop long before the end, so no run is refused for this.
  double results_bytes = 0;
  double checkpoint_bytes = 0;  // of the last checkpoint, which includes the results
  DiskUse disk;
};

/// Makes the plan. A refusal names the file and line of the `parallel` key.
RunPlan plan_run(const RunInput& input, int ranks);

/// The fewest ranks that can meet a request.
int fewest_ranks(const LayoutRequest& request);

/// A few lines for the log and for `check`.
std::string describe_plan(const Settings& settings, const RunPlan& plan);

}  // namespace diracsea
