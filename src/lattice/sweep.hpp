#pragma once

#include <vector>

#include "lattice/process_grid.hpp"
#include "lattice/row_array.hpp"

namespace diracsea {

/// What a kernel takes in one call: some rows of one plane. `sites.begin` starts a vector.
struct Patch {
  Index plane;
  Range rows;
  Range sites;
};

/// The order in which two updates that read each other's neighbours cover a block in one pass.
///
/// The leading update runs a plane or a row ahead of the trailing one, which needs its results. The
/// boundary sites are those next to another rank. Lead there first and send the faces, cover the
/// interior while they travel, and then trail on the boundary.
class Sweep {
 public:
  struct Move {
    Patch patch;
    bool leads;
    /// Whether the next move trails on a patch of the same shape, and may share a loop with this.
    bool is_paired = false;
  };

  /// `widening` multiplies the usual size of a patch.
  Sweep(const ProcessGrid& grid, const RowShape& shape, bool pairs_moves = false, int widening = 1);

  const std::vector<Patch>& whole() const { return whole_; }
  const std::vector<Patch>& boundary() const { return boundary_; }
  const std::vector<Move>& interior() const { return interior_; }

  /// No patch has more rows.
  Index patch_rows() const { return patch_rows_; }
  /// The offset from a patch to the next one, for prefetching.
  Index ahead() const { return ahead_; }
  /// The same for paired moves.
  Index paired_ahead() const { return paired_ahead_; }
  /// The offset from the trailing update to the leading one.
  Index lag() const { return lag_; }

 private:
  using Ranges = std::array<Range, 3>;

  void cover(const Ranges& box, std::vector<Patch>& patches) const;
  void plan_interior(const Ranges& box);
  void add_moves(Patch leading, Patch trailing);

  bool pairs_moves_;
  Index patch_rows_;
  Index ahead_;
  Index paired_ahead_;
  Index lag_;
  std::vector<Patch> whole_;
  std::vector<Patch> boundary_;
  std::vector<Move> interior_;
};

}  // namespace diracsea
