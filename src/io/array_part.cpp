#include "io/array_part.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace diracsea {
namespace {

void cut_along(const ArrayPart& part, std::size_t axis, Index limit,
               std::vector<ArrayPart>& pieces) {
  const Index inner = part.elements() / part.extent[axis];
  const Index thickness = std::max<Index>(limit / inner, 1);
  for (Index done = 0; done < part.extent[axis]; done += thickness) {
    ArrayPart piece = part;
    piece.origin[axis] += done;
    piece.extent[axis] = std::min(thickness, part.extent[axis] - done);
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

ArrayPart part_of(const Geometry& geometry, const Block& block) {
  return {{block.origin.begin(), block.origin.begin() + geometry.dims},
          {block.extent.begin(), block.extent.begin() + geometry.dims}};
}

std::vector<ArrayPart> cut_part(const ArrayPart& part, Index limit) {
  std::vector<ArrayPart> pieces;
  if (part.elements() > 0) cut_along(part, 0, limit, pieces);
  return pieces;
}

}  // namespace diracsea
