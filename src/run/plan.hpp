#pragma once

#include <optional>
#include <string>

#include "evolve/sectors.hpp"
#include "evolve/system.hpp"
#include "input/input.hpp"
#include "run/cost.hpp"

namespace diracsea {

/// How a run is laid out and what it costs. Making one allocates no field and does not communicate.
struct RunPlan {
  /// Throws InputError where the settings do not fit this many ranks.
  RunPlan(const Settings& settings, int ranks);

  double core_hours() const { return cost.total() * layout.ranks() / 3600; }

  std::vector<SectorPlan> sectors;
  Layout layout;
  Work step;  // of the busiest rank
  Index steps = 0;
  double held_bytes = 0;  // by the sectors of the largest rank, which each step goes through
  double rank_bytes = 0;  // the peak of the largest rank
  /// What the root needs beyond that by the end. A run may stop long before, so it bars none.
  double results_bytes = 0;
  double checkpoint_bytes = 0;  // of the last one, with its results
  RunCost cost;
};

/// The same, with the file and line of `parallel` in a refusal.
RunPlan plan_run(const RunInput& input, int ranks);

/// The fewest ranks that can meet a request.
int fewest_ranks(const LayoutRequest& request);

/// Such as "1200 core hours".
std::string format_core_hours(double hours);

/// A few lines for the log and for `check`.
std::string describe_plan(const Settings& settings, const RunPlan& plan);

}  // namespace diracsea
