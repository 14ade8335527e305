#pragma once

#include <optional>

#include "fermion/sector.hpp"

namespace diracsea {

/// The noise check of the gauge fields. An estimate of the current's sampling noise drives a free
/// Maxwell field for each colour, whose energy is added to `energy_noise`. These fields act on
/// nothing. Where the scalars' twin has its own U(1) field, the noise drives that one instead. See
/// "The noise check" in docs/equations.md.
///
/// Nothing without `noise_check`, or if the fermions feel no gauge field.
std::optional<SectorPlan> plan_noise_fields(const FermionSetup& setup, const GaugeModel& gauge);

}  // namespace diracsea
