#pragma once

#include <array>

#include "fermion/sector.hpp"

namespace diracsea {

/// The fermions and the antifermions per physical volume, on this rank's block.
using ParticleMaps = std::array<Field, 2>;

/// Counts against the levels of phi(x), and writes the densities and occupation numbers into
/// `record`. Collective. See "The estimators" in docs/particles.md.
ParticleMaps count_exact_particles(const FermionSector& fermions, Record& record);

/// What it allocates on the busiest rank, the maps included.
double exact_count_bytes(const Geometry& geometry, const Layout& layout, const DiracForm& form);

}  // namespace diracsea
