#pragma once

#include <optional>

#include "fermion/sector.hpp"

namespace diracsea {

/// The vector and axial densities and currents of `output.currents`, in the series and in
/// snapshots. Nothing without that key.
std::optional<SectorPlan> plan_currents(const FermionSetup& setup);

}  // namespace diracsea
