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

/// Collective. Returns the node that has the least memory for each rank. A node's limit is the
/// lowest of its physical memory, its cgroup's limit and SLURM's.
NodeMemory tightest_node(const Communicator& world);

}  // namespace diracsea
