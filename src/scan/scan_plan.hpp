#pragma once

#include <vector>

#include "input/input.hpp"

namespace diracsea {

/// How one job divides its ranks into groups, each of which runs one point at a time. The plan
/// depends on the whole scan, and not on which points are left, so a resumed point keeps its
/// layout.
struct ScanPlan {
  int group_size = 1;
  int groups = 1;
  /// For each point: how many of its group's ranks it uses. `parallel` can make that fewer than
  /// all.
  std::vector<int> point_ranks;
  /// The points, costliest first. A group that comes free takes the next one.
  std::vector<Index> order;
};

/// Picks the group size with which the scan should end soonest, by the cost of its steps. Sizes
/// that fit in `rank_bytes` of memory on each rank come first. Throws InputError if a point's
/// `parallel` fits no group size.
ScanPlan plan_scan(const Input& input, int ranks, double rank_bytes);

}  // namespace diracsea
