#pragma once

#include <vector>

#include "lattice/sweep.hpp"

namespace diracsea {

/// Where a third update can follow a Sweep, while the trailing update's results are still in the
/// cache. It reads those results at x and at x + j, and changes none of them. Its patches cover the
/// block once.
struct Followers {
  /// For each move of the sweep's interior, the patches that are ready once it is made.
  std::vector<std::vector<Patch>> after_move;
  /// The rest, which must wait for the boundary sites and for the faces of other ranks.
  std::vector<Patch> at_end;
};

Followers followers_of(const Sweep& sweep, const ProcessGrid& grid, const RowShape& shape);

}  // namespace diracsea
