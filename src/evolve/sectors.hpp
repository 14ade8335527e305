#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "evolve/settings.hpp"
#include "sector/sector_plan.hpp"

namespace diracsea {

/// Plans a sector, or gives nothing where the run has none.
using SectorPlanner = std::function<std::optional<SectorPlan>(const Settings&)>;

/// Every kind of sector, in the order in which they are built, started and measured.
std::vector<SectorPlanner>& sector_planners();

/// The sectors of one run. Throws InputError for settings that a sector cannot hold.
std::vector<SectorPlan> plan_sectors(const Settings& settings);

}  // namespace diracsea
