#pragma once

#include <vector>

#include "input/input.hpp"

namespace diracsea {

/// How one job shares a scan among groups of ranks. It depends on the whole scan, never on what is
/// left of it, so that a resumed point keeps its layout.
struct ScanPlan {
  int group_size = 1;
  int groups = 1;
  /// For each point: how many of its group's ranks it uses. `parallel` can make that fewer than
  /// all.
  std::vector<int> point_ranks;
  /// The points, costliest first. A group that comes free takes the next one.
  std::vector<Index> order;
};

/// Picks the group size that a simple cost model says ends soonest, among those that fit in
/// `rank_bytes` of memory where any do. Throws InputError where a point fits no number of ranks.
ScanPlan plan_scan(const Input& input, int ranks, double rank_bytes);

}  // namespace diracsea
