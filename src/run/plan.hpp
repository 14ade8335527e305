#pragma once

#include <optional>
#include <string>

#include "config/settings.hpp"
#include "physics/system.hpp"

namespace diracsea {

/// How a run is laid out and what it costs. Making one allocates no field and does not communicate.
struct RunPlan {
  /// Throws InputError where the settings do not fit this many ranks.
  RunPlan(const Settings& settings, int ranks);

  /// Null for a classical run.
  const EnsemblePlan* ensemble() const { return fermions ? &fermions->plan : nullptr; }

  std::optional<FermionSector> fermions;
  Layout layout;
  Traffic traffic;
  Index steps = 0;
  double rank_bytes = 0;  // the peak of the largest rank
  double checkpoint_bytes = 0;
};

/// A few lines for the log and for `check`.
std::string describe_plan(const Settings& settings, const RunPlan& plan);

}  // namespace diracsea
