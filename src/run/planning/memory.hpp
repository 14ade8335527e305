#pragma once

#include <string>

#include "lattice/communicator.hpp"

namespace diracsea {

/// The memory that the job may use on one node.
struct NodeMemory {
  double bytes = 0;
  std::string source;  // what sets the limit
  int ranks = 1;       // of the job, on that node

  double per_rank() const { return bytes / ranks; }
  /// Throws InputError unless each of the node's ranks can have this much.
  void require(double rank_bytes) const;
};

/// Collective: the node with the least for each rank, by its own size, its cgroup and SLURM.
NodeMemory tightest_node(const Communicator& world);

}  // namespace diracsea
