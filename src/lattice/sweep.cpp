#include "lattice/sweep.hpp"

#include <algorithm>

namespace diracsea {
namespace {

// Two patches fit the first cache. Across planes seven are live, and they fit the second; they are
// wider because the rows between two bands are read from memory twice.
constexpr Index kPatchBytes = 8 << 10;
constexpr Index kBandBytes = 32 << 10;

std::vector<Range> bands_of(Range rows, Index most) {
  const Index count = (rows.count() + most - 1) / most;
  std::vector<Range> bands;
  for (Index band = 0; band < count; ++band) {
    const Range part = share_of(rows.count(), count, band);
    bands.push_back({rows.begin + part.begin, rows.begin + part.end});
  }
  return bands;
}

}  // namespace

Sweep::Sweep(const ProcessGrid& grid, const RowShape& shape) {
  const bool has_planes = shape.extent[RowShape::kPlanes] > 1;
  const Index row_bytes = shape.row_stride * shape.value_bytes;
  patch_rows_ = has_planes ? std::max<Index>(kBandBytes / row_bytes, 8)
                           : std::max<Index>(kPatchBytes / row_bytes, 1);
  ahead_ = has_planes ? shape.plane_stride : patch_rows_ * shape.row_stride;
  lag_ = has_planes ? shape.plane_stride : shape.row_stride;

  Box inner{{{0, shape.extent[0]}, {0, shape.extent[1]}, {0, shape.extent[2]}}};
  cover(inner, whole_);
  for (int direction = 0; direction < 3; ++direction) {
    if (shape.axis[direction] < 0 || !grid.is_split(shape.axis[direction])) continue;
    const Index depth = direction == RowShape::kSites ? shape.lanes : 1;
    const Index extent = shape.extent[direction];
    const Range middle{depth, (extent - 1) / depth * depth};
    if (middle.count() <= 0) {
      cover(inner, shell_);
      return;
    }
    for (const Range face : {Range{0, middle.begin}, Range{middle.end, extent}}) {
      inner[direction] = face;
      cover(inner, shell_);
    }
    inner[direction] = middle;
  }
  plan_interior(inner);
}

void Sweep::cover(const Box& box, std::vector<Patch>& patches) const {
  const auto& [planes, rows, sites] = box;
  for (const Range band : bands_of(rows, patch_rows_)) {
    for (Index plane = planes.begin; plane < planes.end; ++plane)
      patches.push_back({plane, band, sites});
  }
}

// The first row and the first plane trail last of all: where an axis wraps, they need the last one.
void Sweep::plan_interior(const Box& box) {
  const Range planes = box[RowShape::kPlanes];
  const Range rows = box[RowShape::kRows];
  const Range sites = box[RowShape::kSites];
  for (const Range band : bands_of(rows, patch_rows_)) {
    const bool is_last = band.end == rows.end;
    Range behind{std::max(band.begin - 1, rows.begin + 1), is_last ? band.end : band.end - 1};
    if (is_last && behind.begin == rows.begin + 1) behind.begin = rows.begin;
    const auto trail = [&](Index plane) {
      if (behind.count() > 0) interior_.push_back({{plane, behind, sites}, false});
      if (is_last && behind.begin != rows.begin)
        interior_.push_back({{plane, {rows.begin, rows.begin + 1}, sites}, false});
    };
    for (Index plane = planes.begin; plane < planes.end; ++plane) {
      interior_.push_back({{plane, band, sites}, true});
      if (plane - 1 > planes.begin) trail(plane - 1);
    }
    if (planes.count() > 1) trail(planes.end - 1);
    trail(planes.begin);
  }
}

}  // namespace diracsea
