#pragma once

#include <optional>
#include <string>

#include "evolve/sectors.hpp"
#include "evolve/system.hpp"
#include "input/input.hpp"

namespace diracsea {

/// How a run is laid out and what it costs. Making one allocates no field and does not communicate.
struct RunPlan {
  /// Throws InputError where the settings do not fit this many ranks.
  RunPlan(const Settings& settings, int ranks);

  std::vector<SectorPlan> sectors;
  Layout layout;
  Traffic traffic;
  Index steps = 0;
  double held_bytes = 0;  // by the sectors of the largest rank, which each step goes through
  double rank_bytes = 0;  // the peak of the largest rank
  /// What the root needs beyond that by the end. A run may stop long before, so it bars none.
  double results_bytes = 0;
  double checkpoint_bytes = 0;  // of the last one, with its results
};

/// The same, with the file and line of `parallel` in a refusal.
RunPlan plan_run(const RunInput& input, int ranks);

/// The fewest ranks that can meet a request.
int fewest_ranks(const LayoutRequest& request);

/// A few lines for the log and for `check`.
std::string describe_plan(const Settings& settings, const RunPlan& plan);

}  // namespace diracsea
