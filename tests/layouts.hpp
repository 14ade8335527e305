#pragma once

#include <vector>

#include "lattice/process_grid.hpp"

namespace diracsea {

/// Every way to lay the ranks of this test run on `geometry`.
inline std::vector<Layout> every_layout(const Geometry& geometry) {
  return possible_layouts(geometry, Communicator::world().size());
}

}  // namespace diracsea
