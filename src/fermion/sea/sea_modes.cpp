#include "fermion/sea/sea_modes.hpp"

#include <algorithm>
#include <numeric>

namespace diracsea {
namespace {

constexpr int kGaussNodes = 8;

struct SumNode {
  double place;
  double weight;
};

/// The Gauss rule for a sum over 0, 1, ..., count - 1: the zeros of a Gram polynomial.
std::vector<SumNode> gauss_sum_rule(Index count) {
  std::vector<SumNode> rule;
  const auto points = static_cast<double>(count);
  if (count <= kGaussNodes) {
    for (Index i = 0; i < count; ++i) rule.push_back({static_cast<double>(i), 1});
    return rule;
  }
  struct Recurrence {
    int zeros_above = 0;
    double squares = 0;
  };
  const auto recur = [&](double x) {
    Recurrence result;
    double before = 0;
    double latest = 1;
    double link = 0;
    for (int k = 1; k <= kGaussNodes; ++k) {
      result.squares += latest * latest;
      const double next_link = k * std::sqrt((points * points - k * k) / (16.0 * k * k - 4));
      const double next = (x * latest - link * before) / next_link;
      if ((next < 0) != (latest < 0)) ++result.zeros_above;
      before = latest;
      latest = next;
      link = next_link;
    }
    return result;
  };
  for (int zero = 0; zero < kGaussNodes / 2; ++zero) {
    double low = 0;
    double high = points / 2;
    for (int halving = 0; halving < 56; ++halving) {
      const double middle = std::midpoint(low, high);
      (recur(middle).zeros_above > zero ? low : high) = middle;
    }
    const double weight = points / recur(low).squares;
    for (const double x : {-low, low}) rule.push_back({(points - 1) / 2 + x, weight});
  }
  return rule;
}

/// The momenta of one axis. Their distances from a corner, in units of pi / L, rise in steps of 2.
std::vector<SeaMode> axis_modes(Index extent, double spacing, const FermionModel& fermions) {
  const double r = fermions.r();
  const auto length = static_cast<double>(extent);
  std::vector<SeaMode> modes;
  const auto add = [&](double distance, double weight, int corner) {
    const double angle = std::numbers::pi * distance / length;
    const double wilson = 2 * r / spacing * std::pow(std::sin(angle / 2), 2);
    modes.push_back({weight, std::pow(std::sin(angle) / spacing, 2), r == 0 ? 0 : corner,
                     corner == 0 ? wilson : -wilson});
  };
  // A large r brings the summand's singularities to within 1 / r of the real momenta.
  const auto widest = static_cast<Index>(length / 8 / std::max(std::abs(r), 1.0)) + 1;
  const Index twist = fermions.boundary == Boundary::kAntiperiodic ? 1 : 0;
  const bool corners_alike = r == 0 && extent % 2 == 0;
  const double copies = corners_alike ? 2 : 1;
  for (int corner = 0; corner < (corners_alike ? 1 : 2); ++corner) {
    Index distance = (twist + corner * extent) % 2;
    if (distance == 0) {
      add(0, copies, corner);
      distance = 2;
    }
    while (2 * distance < extent) {
      const Index left = (extent - 2 * distance + 3) / 4;
      const Index count = std::min({left, (distance + 1) / 2, widest});
      for (const auto& [place, weight] : gauss_sum_rule(count)) {
        add(static_cast<double>(distance) + 2 * place, 2 * copies * weight, corner);
      }
      distance += 2 * count;
    }
    if (corner == 0 && 2 * distance == extent) add(length / 2, 2, 0);
  }
  return modes;
}

}  // namespace

SeaModes::SeaModes(const Geometry& geometry, const FermionModel& fermions)
    : dims_(geometry.dims), corner_step_(2 * fermions.r() / geometry.spacing) {
  Coord extents = geometry.size;
  std::fill(extents.begin() + dims_, extents.end(), 0);
  std::ranges::sort(extents, std::greater());
  for (int axis = 0; axis < 3; ++axis) {
    axes_[axis] = axis < dims_ ? axis_modes(extents[axis], geometry.spacing, fermions)
                               : std::vector<SeaMode>(1);
    repeats_[axis] = axis > 0 && extents[axis] == extents[axis - 1];
  }
}

}  // namespace diracsea
