// Two updates that read each other's neighbours cross the block in one pass. For the spinors the
// leading one is p += H q and the trailing one q += H p (see "Time stepping" in docs/equations.md);
// for the scalars they are the drift and the kick.
//
//     row or plane     n-2     n-1      n      n+1
//     q                new   <trail>   old     old
//     p                new     new   <lead>    old
//
// Leading at n reads the old q at n-1, n and n+1. Nothing needs the old q at n-1 after that, and
// the new p about it is complete, so it may trail at once.
//
// The rows are cut into bands, so that those in use stay in the cache. A band goes through all
// planes before the next begins, and its trailing rows lie one row back:
//
//     row              0 1 2 3 | 4 5 6 7 | 8 9 10 11
//     leads in band    a a a a   b b b b   c c  c  c
//     trails in band   c a a b   b b b c   c c  c  c      row 0 needs row 11, round the edge
//
// The boundary sites, those next to another rank, lead before all of this and trail after it.
#include "lattice/sweep.hpp"

#include <algorithm>

namespace diracsea {
namespace {

// With one plane, two patches are in use at a time, and should fit the L1 cache. With many planes
// seven are, and should fit the L2 cache. Those patches are larger, because the rows at the edge of
// a band are read from memory twice.
constexpr Index kPatchBytes = 8 << 10;
constexpr Index kBandBytes = 32 << 10;
// Paired moves read memory at an even rate, so they need prefetch only a short way ahead. A row of
// several components is not read in the order of memory, and needs twice as much.
constexpr Index kPairedAheadBytes = 2 << 10;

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

Sweep::Sweep(const ProcessGrid& grid, const RowShape& shape, bool pairs_moves, int widening)
    : pairs_moves_(pairs_moves) {
  const bool has_planes = shape.extent[RowShape::kPlanes] > 1;
  const Index row_bytes = shape.row_stride * shape.value_bytes;
  patch_rows_ = has_planes || pairs_moves ? std::max<Index>(kBandBytes / row_bytes, 8)
                                          : std::max<Index>(kPatchBytes / row_bytes, 1);
  patch_rows_ *= widening;
  ahead_ = has_planes ? shape.plane_stride : patch_rows_ * shape.row_stride;
  paired_ahead_ = kPairedAheadBytes / shape.value_bytes;
  if (shape.components > 1) {  // whole rows, so that it also serves a walk over one component
    paired_ahead_ =
        (2 * paired_ahead_ + shape.row_stride - 1) / shape.row_stride * shape.row_stride;
  }
  lag_ = has_planes ? shape.plane_stride : shape.row_stride;

  Ranges inner{{{0, shape.extent[0]}, {0, shape.extent[1]}, {0, shape.extent[2]}}};
  cover(inner, whole_);
  for (int direction = 0; direction < 3; ++direction) {
    if (shape.axis[direction] < 0 || !grid.is_split(shape.axis[direction])) continue;
    const Index depth = direction == RowShape::kSites ? shape.lanes : 1;
    const Index extent = shape.extent[direction];
    const Range middle{depth, (extent - 1) / depth * depth};
    if (middle.count() <= 0) {
      cover(inner, boundary_);
      return;
    }
    for (const Range face : {Range{0, middle.begin}, Range{middle.end, extent}}) {
      inner[direction] = face;
      cover(inner, boundary_);
    }
    inner[direction] = middle;
  }
  plan_interior(inner);
}

void Sweep::cover(const Ranges& box, std::vector<Patch>& patches) const {
  const auto& [planes, rows, sites] = box;
  for (const Range band : bands_of(rows, patch_rows_)) {
    for (Index plane = planes.begin; plane < planes.end; ++plane)
      patches.push_back({plane, band, sites});
  }
}

// A leading and a trailing row can share a loop if all neighbours of the trailing row have led
// already, or if the only one that has not is that leading row.
void Sweep::add_moves(Patch leading, Patch trailing) {
  const auto add = [&](Patch patch, Range rows, bool leads, bool is_paired = false) {
    patch.rows = rows;
    if (rows.count() > 0) interior_.push_back({patch, leads, is_paired});
  };
  const Range ahead = leading.rows;
  const Range behind = trailing.rows;
  const Index count = std::min(ahead.count(), behind.count());
  const Index gap = ahead.end - count - behind.begin + leading.plane - trailing.plane;
  const Index paired = pairs_moves_ && count > 0 && gap > 0 ? count : 0;
  add(leading, {ahead.begin, ahead.end - paired}, true);
  add(leading, {ahead.end - paired, ahead.end}, true, true);
  add(trailing, {behind.begin, behind.begin + paired}, false);
  add(trailing, {behind.begin + paired, behind.end}, false);
}

// The first row and the first plane trail last of all: where an axis wraps, they need the last one.
void Sweep::plan_interior(const Ranges& box) {
  const Range planes = box[RowShape::kPlanes];
  const Range rows = box[RowShape::kRows];
  const Range sites = box[RowShape::kSites];
  for (const Range band : bands_of(rows, patch_rows_)) {
    const bool is_last = band.end == rows.end;
    Range behind{std::max(band.begin - 1, rows.begin + 1), is_last ? band.end : band.end - 1};
    if (is_last && behind.begin == rows.begin + 1) behind.begin = rows.begin;
    const auto lead_and_trail = [&](Range leading, Index leading_plane, Index plane) {
      add_moves({leading_plane, leading, sites}, {plane, behind, sites});
      if (is_last && behind.begin != rows.begin)
        interior_.push_back({{plane, {rows.begin, rows.begin + 1}, sites}, false});
    };
    if (planes.count() == 1) {
      lead_and_trail(band, planes.begin, planes.begin);
      continue;
    }
    for (const Index plane : {planes.begin, planes.begin + 1})
      interior_.push_back({{plane, band, sites}, true});
    for (Index plane = planes.begin + 2; plane < planes.end; ++plane)
      lead_and_trail(band, plane, plane - 1);
    for (const Index plane : {planes.end - 1, planes.begin}) lead_and_trail({}, plane, plane);
  }
}

}  // namespace diracsea
