#pragma once

#include "lattice/process_grid.hpp"

namespace diracsea {

/// A run of sites along the lattice's last axis.
struct SiteRow {
  Coord start{};   // global
  Index site = 0;  // of the start, in a Field
  Index length = 0;
};

/// Calls `visit(row)` for each whole row of the block, in C order.
template <class Visit>
void for_each_row(const ProcessGrid& grid, Visit&& visit) {
  const int last = grid.geometry().dims - 1;
  Block starts = grid.block();
  const Index length = starts.extent[last];
  starts.extent[last] = 1;
  for_each_site(starts, [&](Index row, const Coord& x) {
    visit(SiteRow{x, row * length, length});
  });
}

}  // namespace diracsea
