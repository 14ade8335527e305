#pragma once

#include <optional>

#include "evolve/settings.hpp"
#include "sector/sector_plan.hpp"

namespace diracsea {

/// With `lattice.uniform`, a sector that refuses scalars which vary along those axes, and then
/// keeps them exactly uniform. Without it, a hint where the fermions would gain from that key.
std::optional<SectorPlan> plan_uniform_scalars(const Settings& settings);

}  // namespace diracsea
