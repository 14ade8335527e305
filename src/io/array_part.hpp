#pragma once

#include <vector>

#include "lattice/geometry.hpp"

namespace diracsea {

/// The extents of an array in C order: the last index runs fastest.
using Shape = std::vector<Index>;

Index element_count(const Shape& shape);

/// A rectangular part of an array.
struct ArrayPart {
  Shape origin;
  Shape extent;

  Index elements() const { return element_count(extent); }
};

Shape shape_of(const Geometry& geometry);
ArrayPart part_of(const Geometry& geometry, const Block& block);

/// Cuts a part into parts of at most `limit` elements that follow each other in its C order.
std::vector<ArrayPart> cut_part(const ArrayPart& part, Index limit);

/// Calls `visit(first, count)` for each stretch of the part that is contiguous in the whole array,
/// in order. `first` is the stretch's place among the elements of the whole array.
template <class Visit>
void for_each_run(const Shape& shape, const ArrayPart& part, Visit&& visit) {
  if (part.elements() == 0) return;
  std::size_t cut = shape.size() - 1;  // the axes after this one are whole
  Index inner = 1;
  for (; cut > 0 && part.extent[cut] == shape[cut]; --cut) inner *= shape[cut];
  const Index length = part.extent[cut] * inner;
  const Index runs = part.elements() / length;
  for (Index run = 0; run < runs; ++run) {
    Index first = part.origin[cut] * inner;
    Index stride = shape[cut] * inner;
    Index rest = run;
    for (std::size_t axis = cut; axis-- > 0;) {
      first += (part.origin[axis] + rest % part.extent[axis]) * stride;
      rest /= part.extent[axis];
      stride *= shape[axis];
    }
    visit(first, length);
  }
}

}  // namespace diracsea
