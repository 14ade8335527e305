#pragma once

#include "lattice/process_grid.hpp"

// Corrections to the maps of particles, where a sample alone cannot give them. All are collective
// over `grid.domain()`.
namespace diracsea {

/// At each site, the mean of `map` over its nearest neighbours.
Field mean_of_neighbours(const ProcessGrid& grid, const Field& map);

/// Adds the constant that gives `map` this mean.
void shift_to_mean(const ProcessGrid& grid, double mean, Field& map);

/// Replaces a noisy map by the nearest one that has this mean and is nowhere negative. The true map
/// has both properties too, so the error can only fall.
void make_nearest_density(const ProcessGrid& grid, double mean, Field& map);

}  // namespace diracsea
