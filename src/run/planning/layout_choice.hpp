#pragma once

#include <span>

#include "evolve/settings.hpp"
#include "sector/sector_plan.hpp"

// The choice of a layout by the cost of its step. See "The cost model" in docs/performance.md.
namespace diracsea {

/// The time of one step on a typical cluster of `ranks` cores. It serves to compare layouts and
/// runs with each other, and is too rough to tell a user how long a run will take.
double step_cost(const Work& step, int ranks);

/// Of the layouts that meet `settings.parallel`, takes those that leave the fewest ranks idle, and
/// of these the one with the cheapest step. Throws InputError if no layout meets the request.
Layout fastest_layout(const Settings& settings, std::span<const SectorPlan> sectors, int ranks);

}  // namespace diracsea
