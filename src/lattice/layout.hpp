#pragma once

#include <optional>
#include <vector>

#include "lattice/geometry.hpp"

namespace diracsea {

/// Ranks as a grid of lattice blocks times shares of the ensemble.
struct Layout {
  Coord domain{1, 1, 1};
  int ensemble = 1;

  int blocks() const { return static_cast<int>(domain[0] * domain[1] * domain[2]); }
  int ranks() const { return blocks() * ensemble; }
  /// Block 0 is as large as any.
  Block block(const Geometry& geometry, int number) const;
};

/// What the user fixed of a layout.
struct LayoutRequest {
  std::optional<Coord> domain;
  std::optional<int> ensemble;
};

/// Every layout of `ranks` ranks that leaves no block empty; those that cut the first axes first.
std::vector<Layout> possible_layouts(const Geometry& geometry, int ranks);

}  // namespace diracsea
