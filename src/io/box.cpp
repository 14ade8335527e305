#include "io/box.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace diracsea {
namespace {

void cut_along(const Box& box, std::size_t axis, Index limit, std::vector<Box>& pieces) {
  const Index inner = box.elements() / box.extent[axis];
  const Index thickness = std::max<Index>(limit / inner, 1);
  for (Index done = 0; done < box.extent[axis]; done += thickness) {
    Box piece = box;
    piece.origin[axis] += done;
    piece.extent[axis] = std::min(thickness, box.extent[axis] - done);
    if (inner <= limit) {
      pieces.push_back(piece);
    } else {
      cut_along(piece, axis + 1, limit, pieces);
    }
  }
}

}  // namespace

Index element_count(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), Index{1}, std::multiplies<>());
}

Shape shape_of(const Geometry& geometry) {
  return {geometry.size.begin(), geometry.size.begin() + geometry.dims};
}

Box box_of(const Geometry& geometry, const Block& block) {
  return {{block.origin.begin(), block.origin.begin() + geometry.dims},
          {block.extent.begin(), block.extent.begin() + geometry.dims}};
}

std::vector<Box> cut_box(const Box& box, Index limit) {
  std::vector<Box> pieces;
  if (box.elements() > 0) cut_along(box, 0, limit, pieces);
  return pieces;
}

}  // namespace diracsea
