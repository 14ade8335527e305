#pragma once

#include <optional>
#include <vector>

#include "lattice/geometry.hpp"

namespace diracsea {

/// How a run is divided among ranks. The lattice is cut into blocks and the fermion ensemble into
/// shares, and each rank holds one share on one block.
struct Layout {
  Coord domain{1, 1, 1};  // the number of blocks along each axis
  int ensemble = 1;       // the number of shares

  int blocks() const { return static_cast<int>(domain[0] * domain[1] * domain[2]); }
  int ranks() const { return blocks() * ensemble; }
  /// Blocks are numbered in C order. No block is larger than block 0.
  Block block(const Geometry& geometry, int number) const;
};

/// The parts of a layout that the input sets. The program chooses the rest.
struct LayoutRequest {
  std::optional<Coord> domain;
  std::optional<int> ensemble;
};

/// Every layout of `ranks` ranks that leaves no block empty. Those with the most blocks along the
/// first axis come first, and ties are ordered likewise by the second axis and the third.
std::vector<Layout> possible_layouts(const Geometry& geometry, int ranks);

}  // namespace diracsea
