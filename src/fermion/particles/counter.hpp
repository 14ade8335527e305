#pragma once

#include <optional>

#include "fermion/particles/exact_count.hpp"
#include "fermion/sector.hpp"

namespace diracsea {

using ExactCountMethod = ParticleMaps (*)(const FermionSector&, Record&);

/// Counts the fermions as `output.particles` asks: their spectra, and with `exact` their maps. It
/// has no state. Nothing for a classical run. If `method` throws InputError, that count is left out
/// with a warning.
std::optional<SectorPlan> plan_particles(const FermionSetup& setup,
                                         ExactCountMethod method = count_exact_particles);

}  // namespace diracsea
