#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstdint>
#include <numbers>
#include <vector>

namespace diracsea {

using Index = std::int64_t;
using Coord = std::array<Index, 3>;
using Point = std::array<double, 3>;
using Complex = std::complex<double>;

/// One value for each site of this rank's block, in C order: the last axis varies fastest.
using Field = std::vector<double>;
using ComplexField = std::vector<Complex>;

enum class Boundary { kAntiperiodic, kPeriodic };

/// The whole lattice. It always has three axes: those beyond the first `dims` have one site each.
struct Geometry {
  int dims = 1;
  Coord size{1, 1, 1};
  double spacing = 1;
  /// The axes along which no classical field varies; see docs/uniform-axes.md.
  std::array<bool, 3> uniform{};

  bool has_uniform_axes() const { return uniform[0] || uniform[1] || uniform[2]; }
  std::vector<int> uniform_axes() const {
    std::vector<int> axes;
    for (int axis = 0; axis < 3; ++axis) {
      if (uniform[axis]) axes.push_back(axis);
    }
    return axes;
  }
  /// The part of the lattice that repeats: it has `thickness` sites along each uniform axis.
  Geometry slab(Index thickness = 1) const {
    Geometry part = *this;
    for (int axis = 0; axis < 3; ++axis) {
      if (uniform[axis]) part.size[axis] = thickness;
    }
    return part;
  }

  Index sites() const { return size[0] * size[1] * size[2]; }
  double cell_volume() const { return std::pow(spacing, dims); }
  double volume() const { return static_cast<double>(sites()) * cell_volume(); }
  double length(int axis) const { return static_cast<double>(size[axis]) * spacing; }
  Index site_number(const Coord& x) const { return (x[0] * size[1] + x[1]) * size[2] + x[2]; }

  /// p = 2 pi k / L along a periodic axis of length L, and 2 pi (k + 1/2) / L along an antiperiodic
  /// one, shifted into (-pi/dx, pi/dx].
  double momentum(int axis, Index k, Boundary boundary = Boundary::kPeriodic) const {
    if (axis >= dims) return 0;
    Index half_steps = 2 * k + (boundary == Boundary::kAntiperiodic ? 1 : 0);
    if (half_steps > size[axis]) half_steps -= 2 * size[axis];
    return std::numbers::pi * static_cast<double>(half_steps) / length(axis);
  }
};

/// A box of sites, such as the part of the lattice that one rank holds.
struct Block {
  Coord origin{0, 0, 0};
  Coord extent{1, 1, 1};

  Index sites() const { return extent[0] * extent[1] * extent[2]; }
};

/// Calls `visit(index into a Field, global coordinates)` for each site of the block, in C order.
template <class Visit>
void for_each_site(const Block& block, Visit&& visit) {
  Index index = 0;
  Coord x;
  for (x[0] = block.origin[0]; x[0] < block.origin[0] + block.extent[0]; ++x[0]) {
    for (x[1] = block.origin[1]; x[1] < block.origin[1] + block.extent[1]; ++x[1]) {
      for (x[2] = block.origin[2]; x[2] < block.origin[2] + block.extent[2]; ++x[2]) {
        visit(index++, static_cast<const Coord&>(x));
      }
    }
  }
}

/// The indices from `begin` up to, but not including, `end`.
struct Range {
  Index begin = 0;
  Index end = 0;

  Index count() const { return end - begin; }
};

/// Cuts `total` items into `parts` consecutive ranges, and returns range number `part`. Where they
/// do not divide evenly, the first ranges have one item more.
inline Range share_of(Index total, Index parts, Index part) {
  const auto start = [&](Index p) { return p * (total / parts) + std::min(p, total % parts); };
  return {start(part), start(part + 1)};
}

}  // namespace diracsea
