#include "potential/vacua.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace diracsea {
namespace {

/// Bisects between a distance where `holds` is false and one where it is true.
double onset_between(double low, double high, const std::function<bool(double)>& holds) {
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (holds(middle) ? high : low) = middle;
  }
  return high;
}

/// The least distance from `vev` at which `holds` turns true, whatever the field's unit.
std::optional<double> first_onset(const Potential& potential,
                                  const std::function<bool(double)>& holds) {
  constexpr int kOctaves = 200;
  constexpr double kGrowth = 1.25;
  const double least =
      potential.vev() == 0 ? std::exp2(-kOctaves) : std::abs(potential.vev()) * 1e-14;
  if (holds(least)) return std::nullopt;
  for (double distance = least; distance < std::exp2(kOctaves);) {
    const double next = distance * kGrowth;
    if (holds(next)) return onset_between(distance, next, holds);
    distance = next;
  }
  return std::nullopt;
}

/// A distance within a few decades of the next minimum's, if there is one.
std::optional<double> scale_of_search(const Potential& potential) {
  if (potential.vev() != 0) return std::abs(potential.vev());
  if (const auto distance = anharmonic_distance(potential)) return distance;
  // A vacuum without mass, or a barrier with a cusp.
  const auto is_concave = [&](double distance) {
    return potential.curvature(distance) < 0 || potential.curvature(-distance) < 0;
  };
  if (const auto distance = first_onset(potential, is_concave)) return distance;
  return first_onset(potential, [&](double distance) {
    return potential.value(distance) < potential.value(0.75 * distance) ||
           potential.value(-distance) < potential.value(-0.75 * distance);
  });
}

/// The first minimum that the field meets when it leaves `vacuum` in a direction of +1 or -1. The
/// search runs from `nearest` times `scale` to five decades above it.
std::optional<double> next_minimum(const Potential& potential, double vacuum, double direction,
                                   double scale, double nearest) {
  constexpr double kGrowth = 1.02;
  const auto slope = [&](double distance) {
    return direction * potential.derivative(vacuum + direction * distance).real();
  };
  const double floor = potential.value(vacuum);
  double barrier = 0;
  bool has_fallen = false;
  for (double high = nearest * scale; high < 1e5 * scale;) {
    const double low = high;
    high *= kGrowth;
    const double here = slope(high);
    if (!std::isfinite(here)) break;
    const double height = potential.value(vacuum + direction * high) - floor;
    barrier = std::max(barrier, height);
    // Rounding errors on a plateau do not count as a fall.
    if (here < 0 && height < barrier * (1 - 1e-6)) has_fallen = true;
    if (!has_fallen || here <= 0) continue;
    const double distance = onset_between(low, high, [&](double at) { return slope(at) > 0; });
    const double found = vacuum + direction * distance;
    return std::abs(found + vacuum) < 1e-6 * distance ? -vacuum : found;
  }
  return std::nullopt;
}

constexpr double kNearestToVev = 1e-5;

}  // namespace

std::optional<double> anharmonic_distance(const Potential& potential) {
  if (potential.mass() == 0) return std::nullopt;
  const double vev = potential.vev();
  const double harmonic = potential.curvature(vev);
  return first_onset(potential, [&](double distance) {
    const double mean =
        (potential.curvature(vev + distance) + potential.curvature(vev - distance)) / 2;
    return !(std::abs(mean - harmonic) < harmonic / 2);
  });
}

std::optional<double> neighbouring_vacuum(const Potential& potential) {
  const std::optional<double> scale = scale_of_search(potential);
  if (!scale) return std::nullopt;
  const double inwards = potential.vev() > 0 ? -1 : 1;
  for (const double direction : {inwards, -inwards}) {
    const auto found = next_minimum(potential, potential.vev(), direction, *scale, kNearestToVev);
    if (found) return found;
  }
  return std::nullopt;
}

WallLevels::WallLevels(const Potential& potential)
    : potential_(potential),
      lower_{potential.vev(), potential.has_minimum() ? scale_of_search(potential) : std::nullopt},
      upper_(lower_) {
  advance(lower_, -1);
  advance(upper_, 1);
}

void WallLevels::advance(Front& front, double direction) {
  constexpr int kMostVacua = 1000;  // or a field that blows up would keep us searching
  if (!front.scale) return;
  const auto next = next_minimum(potential_, front.vacuum, direction, *front.scale,
                                 front.found == 0 ? kNearestToVev : 1e-2);
  front.scale.reset();
  if (!next) return;
  levels_.insert(direction < 0 ? levels_.begin() : levels_.end(),
                 std::midpoint(front.vacuum, *next));
  if (++front.found < kMostVacua) front.scale = std::abs(*next - front.vacuum);
  front.vacuum = *next;
}

std::span<const double> WallLevels::within(double low, double high) {
  while (lower_.scale && low < lower_.vacuum) advance(lower_, -1);
  while (upper_.scale && high > upper_.vacuum) advance(upper_, 1);
  const auto first = std::upper_bound(levels_.begin(), levels_.end(), low);
  return {first, std::upper_bound(first, levels_.end(), high)};
}

}  // namespace diracsea
