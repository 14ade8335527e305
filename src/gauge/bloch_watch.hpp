#pragma once

#include <optional>

#include "gauge/sector.hpp"

namespace diracsea {

/// Warns when the U(1) field has given a charge the momentum 1 / dx, where Bloch's oscillation
/// begins. `fermion_charge` is the fermions' largest |Q|, and `last_time` the time of the run's
/// last step. Nothing if no matter is charged. See "Bloch's oscillation" in docs/warnings.md.
std::optional<SectorPlan> plan_bloch_watch(const GaugeSetup& setup, double fermion_charge,
                                           double last_time);

}  // namespace diracsea
