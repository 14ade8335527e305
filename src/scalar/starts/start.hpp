#pragma once

#include <cstdint>

#include "lattice/process_grid.hpp"
#include "potential/potential.hpp"
#include "scalar/starts/terms.hpp"

// `number` is a term's place in the list `scalar.initial`, from 0. A FileStart or a CustomStart is
// the run layer's business: both functions pass over it.
namespace diracsea {

/// Throws the InputError that `add_scalar_start` would, naming the key. Allocates no field and
/// does not communicate.
void check_scalar_start(const ScalarStart& term, Index number, const Geometry& geometry,
                        const Potential& potential, int components);

/// Checks a term and adds it to `state`. Collective over `grid.domain()`.
void add_scalar_start(const ScalarStart& term, Index number, const ProcessGrid& grid,
                      const Potential& potential, std::uint64_t seed, ScalarState& state);

}  // namespace diracsea
