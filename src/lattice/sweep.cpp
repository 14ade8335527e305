#include "lattice/sweep.hpp"

namespace diracsea {

Sweep::Sweep(const ProcessGrid& grid, const RowShape& shape) {
  for (int direction = 0; direction < 3; ++direction)
    whole_[direction] = {0, shape.extent[direction]};
  interior_ = whole_;
  for (int direction = 0; direction < 3; ++direction) {
    if (shape.axis[direction] < 0 || !grid.is_split(shape.axis[direction])) continue;
    const Index depth = direction == RowShape::kSites ? shape.lanes : 1;
    const Index extent = shape.extent[direction];
    const Range inner{depth, (extent - 1) / depth * depth};
    if (inner.count() <= 0) {
      shell_.push_back(interior_);
      interior_[RowShape::kPlanes] = {};
      return;
    }
    for (const Range face : {Range{0, inner.begin}, Range{inner.end, extent}}) {
      shell_.push_back(interior_);
      shell_.back()[direction] = face;
    }
    interior_[direction] = inner;
  }
}

}  // namespace diracsea
