#pragma once

#include <optional>

#include "evolve/settings.hpp"
#include "sector/sector_plan.hpp"

namespace diracsea {

/// Enough to hide the cost of a pass over the scalars.
inline constexpr Index kStepsBetweenReviews = 64;

/// A sector with no state, which judges during the run whether the step and the lattice still suit
/// the fields of all the others.
std::optional<SectorPlan> plan_step_watch(const Settings& settings);

}  // namespace diracsea
