#include "lattice/process_grid.hpp"

#include <stdexcept>

#include "lattice/transposer.hpp"

namespace diracsea {
namespace {

/// How much the number of a block grows from one block to the next along `axis`.
Index block_stride(const Layout& layout, int axis) {
  Index stride = 1;
  for (int later = axis + 1; later < 3; ++later) stride *= layout.domain[later];
  return stride;
}

/// The ranks of `domain` whose blocks lie in line with this rank's along `axis`, in that order.
Communicator ranks_along(const Communicator& domain, const Layout& layout, int axis) {
  if (layout.domain[axis] == domain.size()) return domain;
  const Index stride = block_stride(layout, axis);
  const Index place = domain.rank() / stride % layout.domain[axis];
  return domain.split(static_cast<int>(domain.rank() - place * stride), static_cast<int>(place));
}

Communicator ranks_along_uniform(const Communicator& domain, const Geometry& geometry,
                                 const Layout& layout) {
  Index first = domain.rank();  // the first of those ranks
  bool is_split = false;
  for (const int axis : geometry.uniform_axes()) {
    const Index stride = block_stride(layout, axis);
    first -= domain.rank() / stride % layout.domain[axis] * stride;
    is_split = is_split || layout.domain[axis] > 1;
  }
  return is_split ? domain.split(static_cast<int>(first), domain.rank()) : Communicator::self();
}

}  // namespace

// Ranks with the same block are numbered consecutively, so that they tend to be on one node. In
// every step they sum the fermions' force on the scalar, which is a large message.
ProcessGrid::ProcessGrid(const Communicator& ranks, const Geometry& geometry, const Layout& layout)
    : geometry_(geometry),
      layout_(layout),
      all_(ranks),
      domain_(ranks.split(ranks.rank() % layout.ensemble, ranks.rank())),
      ensemble_(ranks.split(ranks.rank() / layout.ensemble, ranks.rank())),
      along_uniform_(ranks_along_uniform(domain_, geometry, layout)),
      block_(layout.block(geometry, domain_.rank())) {
  if (layout.ranks() != ranks.size()) {
    throw std::logic_error("the layout is for a different number of ranks");
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (!is_split(axis)) continue;
    transposers_[axis] = std::make_shared<Transposer>(ranks_along(domain_, layout, axis));
  }
}

int ProcessGrid::neighbour(int axis, int side) const {
  const Index stride = block_stride(layout_, axis);
  const Index count = layout_.domain[axis];
  const Index here = domain_.rank() / stride % count;
  const Index there = (here + (side == 0 ? count - 1 : 1)) % count;
  return static_cast<int>(domain_.rank() + (there - here) * stride);
}

bool ProcessGrid::at_edge(int axis, int side) const {
  return side == 0 ? block_.origin[axis] == 0
                   : block_.origin[axis] + block_.extent[axis] == geometry_.size[axis];
}

}  // namespace diracsea
