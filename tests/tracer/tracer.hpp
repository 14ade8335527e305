#pragma once

#include <optional>

#include "config/key.hpp"
#include "sector/sector_plan.hpp"

// A toy sector, and the pattern for a real one: a field T that obeys dT/dt = rate * phi.
namespace diracsea {

struct TracerModel {
  double rate = 0;
};

config::Keys tracer_keys(TracerModel& model);

std::optional<SectorPlan> plan_tracer(const Geometry& geometry, const Stepping& stepping,
                                      const TracerModel& model);

}  // namespace diracsea
