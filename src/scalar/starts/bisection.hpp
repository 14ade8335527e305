#pragma once

#include <numeric>

namespace diracsea {

/// Bisects between a point where `holds` is false and one where it is true, in either order.
/// Returns the last point, to round-off, where it is still false.
template <class Predicate>
double last_before(double fails_at, double holds_at, const Predicate& holds) {
  constexpr int kHalvings = 60;
  for (int halving = 0; halving < kHalvings; ++halving) {
    const double middle = std::midpoint(fails_at, holds_at);
    if (middle == fails_at || middle == holds_at) break;
    (holds(middle) ? holds_at : fails_at) = middle;
  }
  return fails_at;
}

}  // namespace diracsea
