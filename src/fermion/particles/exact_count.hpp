#pragma once

#include <array>

#include "fermion/sector.hpp"

namespace diracsea {

/// The fermions and the antifermions per physical volume, on this rank's block.
using ParticleMaps = std::array<Field, 2>;

/// Counts against the levels of phi(x), and writes the densities and occupation numbers into
/// `record`. Collective. See "The estimators" in docs/particles.md.
ParticleMaps count_exact_particles(const FermionSector& fermions, Record& record);

/// The point sources that each count of a gaussian sample must filter besides its members. There
/// are none unless it is a gas in the levels of a constant field, and H has no symmetric spectrum.
Index extra_sources_of_sample(const EnsemblePlan& plan, const Geometry& geometry);

/// What it allocates on the busiest rank, the maps included.
double exact_count_bytes(const Geometry& geometry, const Layout& layout, const DiracForm& form);

}  // namespace diracsea
