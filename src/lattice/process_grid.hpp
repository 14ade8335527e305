#pragma once

#include "lattice/communicator.hpp"
#include "lattice/geometry.hpp"
#include "lattice/layout.hpp"

namespace diracsea {

/// This rank's place in a layout. The scalar is repeated, bit for bit, on every ensemble share.
class ProcessGrid {
 public:
  ProcessGrid(const Communicator& ranks, const Geometry& geometry, const Layout& layout);

  const Geometry& geometry() const { return geometry_; }
  const Layout& layout() const { return layout_; }
  const Block& block() const { return block_; }

  /// Every rank of the run.
  const Communicator& all() const { return all_; }
  /// The ranks of this ensemble share, which cover the lattice once. Rank r holds block r.
  const Communicator& domain() const { return domain_; }
  /// The ranks that hold this block, one for each share.
  const Communicator& ensemble() const { return ensemble_; }

  bool is_split(int axis) const { return layout_.domain[axis] > 1; }
  /// The rank in `domain()` of the next block down (side 0) or up (side 1) along `axis`.
  int neighbour(int axis, int side) const;
  /// Whether this block's face on `side` is an edge of the lattice.
  bool at_edge(int axis, int side) const;
  /// This share's part of `members` ensemble members; it may be empty.
  Range members(Index members) const {
    return share_of(members, layout_.ensemble, ensemble_.rank());
  }

 private:
  Geometry geometry_;
  Layout layout_;
  Communicator all_;
  Communicator domain_;
  Communicator ensemble_;
  Block block_;
};

}  // namespace diracsea
