#pragma once

#include <algorithm>
#include <vector>

namespace diracsea {

/// Occupation numbers n(p), interpolated linearly between the rows of a table. Below the first row
/// n keeps that row's value, and above the last row n = 0.
struct OccupationTable {
  std::vector<double> momentum;  // in increasing order
  std::vector<double> occupation;

  double at(double p) const {
    if (momentum.empty() || p > momentum.back()) return 0;
    const auto above = std::lower_bound(momentum.begin(), momentum.end(), p) - momentum.begin();
    if (above == 0) return occupation.front();
    const double part = (p - momentum[above - 1]) / (momentum[above] - momentum[above - 1]);
    return occupation[above - 1] + part * (occupation[above] - occupation[above - 1]);
  }
  bool operator==(const OccupationTable&) const = default;
};

}  // namespace diracsea
