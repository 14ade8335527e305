#pragma once

#include <optional>

#include "fermion/sector.hpp"

namespace diracsea {

/// Counts the fermions as `output.particles` asks: their spectra, and with `exact` their maps. It
/// has no state. Nothing for a classical run.
std::optional<SectorPlan> plan_particles(const FermionSetup& setup);

}  // namespace diracsea
