#pragma once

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

/// One value for each site of this rank's block, in C order.
using Field = std::vector<double>;
using ComplexField = std::vector<Complex>;

enum class Boundary { kAntiperiodic, kPeriodic };

/// The whole lattice. Axes from `dims` on have one site.
struct Geometry {
  int dims = 1;
  Coord size{1, 1, 1};
  double spacing = 1;

  Index sites() const { return size[0] * size[1] * size[2]; }
  double cell_volume() const { return std::pow(spacing, dims); }
  double volume() const { return static_cast<double>(sites()) * cell_volume(); }
  double length(int axis) const { return static_cast<double>(size[axis]) * spacing; }
  Index site_number(const Coord& x) const { return (x[0] * size[1] + x[1]) * size[2] + x[2]; }

  /// The momentum of Fourier index `k` along `axis`, in (-pi/a, pi/a].
  double momentum(int axis, Index k, Boundary boundary = Boundary::kPeriodic) const {
    if (axis >= dims) return 0;
    Index halves = 2 * k + (boundary == Boundary::kAntiperiodic ? 1 : 0);
    if (halves > size[axis]) halves -= 2 * size[axis];
    return std::numbers::pi * static_cast<double>(halves) / length(axis);
  }
};

/// A box of sites.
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

struct Range {
  Index begin = 0;
  Index end = 0;

  Index count() const { return end - begin; }
};

/// Part `part` of `total` items dealt to `parts` owners; the first owners take the remainder.
inline Range share_of(Index total, Index parts, Index part) {
  const auto start = [&](Index p) { return p * (total / parts) + std::min(p, total % parts); };
  return {start(part), start(part + 1)};
}

}  // namespace diracsea
