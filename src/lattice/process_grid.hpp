#pragma once

#include <array>
#include <memory>

#include "lattice/communicator.hpp"
#include "lattice/geometry.hpp"
#include "lattice/layout.hpp"

namespace diracsea {

class Transposer;

/// This rank's place in a layout: which block of the lattice it holds, and which share of the
/// fermion ensemble. Ranks with the same block hold identical copies of the scalars on it.
class ProcessGrid {
 public:
  /// Collective over `ranks`.
  ProcessGrid(const Communicator& ranks, const Geometry& geometry, const Layout& layout);

  const Geometry& geometry() const { return geometry_; }
  const Layout& layout() const { return layout_; }
  const Block& block() const { return block_; }

  /// Every rank of the run.
  const Communicator& all() const { return all_; }
  /// The ranks with the same share as this one. Rank r holds block r, so they cover the lattice
  /// once.
  const Communicator& domain() const { return domain_; }
  /// The ranks that hold this block, one for each share.
  const Communicator& ensemble() const { return ensemble_; }
  /// The ranks of `domain()` whose blocks differ from this one only along the uniform axes.
  const Communicator& along_uniform() const { return along_uniform_; }

  /// Moves the data of a Fourier transform between the blocks that lie in line with this one along
  /// `axis`. It is null where the axis is not split. The grid holds it so that its plans last.
  const std::shared_ptr<Transposer>& transposer(int axis) const { return transposers_[axis]; }

  bool is_split(int axis) const { return layout_.domain[axis] > 1; }
  /// The rank in `domain()` of the next block down (side 0) or up (side 1) along `axis`.
  int neighbour(int axis, int side) const;
  /// Whether this block's face on `side` is an edge of the lattice.
  bool at_edge(int axis, int side) const;
  /// This rank's share of an ensemble of `members` members. It may be empty.
  Range members(Index members) const {
    return share_of(members, layout_.ensemble, ensemble_.rank());
  }

 private:
  Geometry geometry_;
  Layout layout_;
  Communicator all_;
  Communicator domain_;
  Communicator ensemble_;
  Communicator along_uniform_;
  Block block_;
  std::array<std::shared_ptr<Transposer>, 3> transposers_;
};

}  // namespace diracsea
