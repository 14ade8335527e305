#pragma once

#include <vector>

#include "lattice/process_grid.hpp"
#include "lattice/row_array.hpp"

namespace diracsea {

/// The sites [begin, end) of one row; `begin` starts a vector.
struct RowPart {
  Index plane;
  Index row;
  Index begin;
  Index end;
};

/// The order in which two updates that read each other's neighbours cover a block in one pass.
///
/// The `lead` update runs one plane ahead of the `trail` update, which needs its results. The shell
/// is the sites next to another rank: lead there first, send the faces, cover the interior while
/// they travel, then trail on the shell.
class Sweep {
 public:
  Sweep(const ProcessGrid& grid, const RowShape& shape);

  bool has_shell() const { return !shell_.empty(); }
  Range interior_planes() const { return interior_[RowShape::kPlanes]; }

  template <class Update>
  void whole(Update&& update) const {
    cover(whole_, update);
  }

  template <class Update>
  void shell(Update&& update) const {
    for (const Box& box : shell_) cover(box, update);
  }

  /// Covers `planes`. Successive calls must go through `interior_planes()` in order.
  template <class Lead, class Trail>
  void interior(Range planes, Lead&& lead, Trail&& trail) const {
    const auto& [all, rows, sites] = interior_;
    for (Index plane = planes.begin; plane < planes.end; ++plane) {
      for (Index row = rows.begin; row < rows.end; ++row) {
        lead(RowPart{plane, row, sites.begin, sites.end});
        if (plane - 1 > all.begin) trail(RowPart{plane - 1, row, sites.begin, sites.end});
      }
    }
    if (planes.end != all.end || all.count() == 0) return;
    // The first plane has waited for the last, which is its neighbour where the axis wraps.
    if (all.count() > 1) cover({Range{all.end - 1, all.end}, rows, sites}, trail);
    cover({Range{all.begin, all.begin + 1}, rows, sites}, trail);
  }

 private:
  using Box = std::array<Range, 3>;

  template <class Update>
  static void cover(const Box& box, Update&& update) {
    const auto& [planes, rows, sites] = box;
    for (Index plane = planes.begin; plane < planes.end; ++plane) {
      for (Index row = rows.begin; row < rows.end; ++row) {
        update(RowPart{plane, row, sites.begin, sites.end});
      }
    }
  }

  Box whole_;
  Box interior_;
  std::vector<Box> shell_;
};

}  // namespace diracsea
