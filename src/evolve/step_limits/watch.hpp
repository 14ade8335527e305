#pragma once

#include <optional>
#include <string>

#include "evolve/settings.hpp"
#include "scalar/sector.hpp"
#include "sector/sector_plan.hpp"

namespace diracsea {

/// A review is one pass over the scalars. This many steps hide its cost.
inline constexpr Index kStepsBetweenReviews = 64;

/// Why a run cannot begin with its step in these fields, if so: "5 is unstable for ...". Needs no
/// other sector to have started. Collective, and alike on all ranks.
std::optional<std::string> unstable_at_start(const Settings& settings, const ProcessGrid& grid,
                                             const Clock& clock, const ScalarSector& scalars);

/// A sector with no state. During the run it measures the fields, and judges whether the step and
/// the lattice still suit them.
std::optional<SectorPlan> plan_step_watch(const Settings& settings);

}  // namespace diracsea
