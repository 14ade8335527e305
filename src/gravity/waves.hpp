#pragma once

#include <optional>

#include "gravity/model.hpp"
#include "sector/output_settings.hpp"
#include "sector/sector_plan.hpp"

namespace diracsea {

/// The gravitational waves that the stress of the scalars and gauge fields makes, in 3+1. They
/// start from nothing, and do not act back.
std::optional<SectorPlan> plan_waves(const Geometry& geometry, const Stepping& stepping,
                                     const GravityModel& model, const OutputSettings& output,
                                     bool has_fermions);

}  // namespace diracsea
