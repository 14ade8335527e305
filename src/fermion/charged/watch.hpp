#pragma once

#include <optional>

#include "fermion/sector.hpp"
#include "gauge/model.hpp"

namespace diracsea {

/// Watches the limits of fermions in a gauge field: the plasma frequency bounds the step, and it
/// warns of a mean background that is far from the true one. Nothing if the fermions feel no
/// gauge field.
std::optional<SectorPlan> plan_charge_watch(const FermionSetup& setup, const GaugeModel& gauge);

}  // namespace diracsea
