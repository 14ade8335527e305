#include "lattice/process_grid.hpp"

#include <stdexcept>

namespace diracsea {

// Shares of one block take adjacent ranks, which keeps their large reduction inside a node.
ProcessGrid::ProcessGrid(const Communicator& ranks, const Geometry& geometry, const Layout& layout)
    : geometry_(geometry),
      layout_(layout),
      all_(ranks),
      domain_(ranks.split(ranks.rank() % layout.ensemble, ranks.rank())),
      ensemble_(ranks.split(ranks.rank() / layout.ensemble, ranks.rank())),
      block_(layout.block(geometry, domain_.rank())) {
  if (layout.ranks() != ranks.size()) throw std::logic_error("the layout has another rank count");
}

int ProcessGrid::neighbour(int axis, int side) const {
  Index stride = 1;
  for (int later = axis + 1; later < 3; ++later) stride *= layout_.domain[later];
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
