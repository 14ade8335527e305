#pragma once

#include <optional>
#include <span>
#include <vector>

#include "potential/potential.hpp"

// What lies around a potential's vacuum. Every scale here is the potential's own.
namespace diracsea {

/// How far from `vev` the potential stops being harmonic: the distance at which its curvature,
/// averaged over both sides, has changed by half. None for a free field, or a vacuum without mass.
std::optional<double> anharmonic_distance(const Potential& potential);

/// The vacuum on the other side of a wall: the next minimum towards 0, or else away from it. It is
/// exactly -vev for a symmetric double well.
std::optional<double> neighbouring_vacuum(const Potential& potential);

/// The values of a real field at which its walls lie: halfway between each two adjacent minima.
/// A periodic potential has no last one, so they are found as needed.
class WallLevels {
 public:
  explicit WallLevels(const Potential& potential);

  bool empty() const { return levels_.empty(); }
  /// Those in (low, high], rising. Valid until the next call.
  std::span<const double> within(double low, double high);

 private:
  /// The outermost minimum found on one side of `vev`.
  struct Front {
    double vacuum = 0;
    std::optional<double> scale;  // of the search for the next; none once it has failed
    int found = 0;
  };

  void advance(Front& front, double direction);

  const Potential& potential_;
  Front lower_;
  Front upper_;
  std::vector<double> levels_;
};

}  // namespace diracsea
