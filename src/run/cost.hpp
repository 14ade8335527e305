#pragma once

#include <span>

#include "evolve/settings.hpp"
#include "sector/sector_plan.hpp"

// The cost model: from the sectors' work to time on a typical cluster. See docs/performance.md.
namespace diracsea {

/// Seconds of wall time for a whole run.
struct RunCost {
  double start = 0;
  double steps = 0;
  double series = 0;
  double spectra = 0;
  double files = 0;  // checkpoints and snapshots

  double total() const { return start + steps + series + spectra + files; }
};

SectorWork work_of(std::span<const SectorPlan> sectors, const Layout& layout);

/// The layout with the fastest step, among those that meet `settings.parallel` and leave the fewest
/// ranks without work. Throws InputError where none meets it.
Layout fastest_layout(const Settings& settings, std::span<const SectorPlan> sectors, int ranks);

RunCost cost_of(const Settings& settings, std::span<const SectorPlan> sectors, const Layout& layout,
                double checkpoint_bytes);

/// How often a run takes an output with this interval; 0 is never.
double times_taken(const Settings& settings, double every);

}  // namespace diracsea
