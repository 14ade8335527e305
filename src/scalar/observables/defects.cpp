#include "scalar/observables/defects.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>

namespace diracsea {
namespace {

using Direction = std::array<double, 3>;

/// The top bit tells whether x < 0: adding zero turns -0 into +0.
std::uint64_t sign_bits(double x) { return std::bit_cast<std::uint64_t>(x + 0.0); }

/// Calls `visit(i)` wherever the sign of `values[i]` is not that of all `values[i + step]`. Such
/// places are either rare or too frequent to predict, so they are found without a branch for each.
template <class Visit>
void for_each_sign_change(const double* values, Index length, const Coord& steps,
                          const Visit& visit) {
  const auto differences = [&](Index i) {
    std::uint64_t bits = 0;
    for (const Index step : steps) bits |= sign_bits(values[i]) ^ sign_bits(values[i + step]);
    return bits;
  };
  constexpr Index kBatch = 64;
  for (Index begin = 0; begin < length; begin += kBatch) {
    const Index end = std::min(begin + kBatch, length);
    std::uint64_t any = 0;
    for (Index i = begin; i < end; ++i) any |= differences(i);
    if (any >> 63 == 0) continue;
    std::uint64_t found = 0;
    for (Index i = end - 1; i >= begin; --i) found = 2 * found + (differences(i) >> 63);
    for (; found != 0; found &= found - 1) visit(begin + std::countr_zero(found));
  }
}

/// The gradient, up to a factor, in the middle of the cell that goes forward from `place`. One
/// stencil for all links and plaquettes leaves its error in direction at second order in the sum.
/// Axes that the lattice lacks have stride 0 and give 0.
Direction cell_gradient(const GhostedField& field, Index place) {
  const auto along = [&](Index step, Index first, Index second) {
    const auto link = [&](Index from) { return field[from + step] - field[from]; };
    return link(place) + link(place + first) + link(place + second) + link(place + first + second);
  };
  const Index x = field.stride(0);
  const Index y = field.stride(1);
  const Index z = field.stride(2);
  return {along(x, y, z), along(y, z, x), along(z, x, y)};
}

/// |n_i| of the unit vector along `direction`; 1 where the field gives no direction.
Direction orientation_weights(const Direction& direction) {
  const auto& [x, y, z] = direction;
  const double square = x * x + y * y + z * z;
  if (!(square > 0)) return {1, 1, 1};
  const double scale = 1 / std::sqrt(square);
  return {std::abs(x) * scale, std::abs(y) * scale, std::abs(z) * scale};
}

/// How often the straight path from `from` to `to` crosses the negative real axis anticlockwise.
/// The way back gives exactly the opposite, even through zero, so strings have no loose ends.
int cut_crossings(Complex from, Complex to) {
  const bool rises = from.imag() < 0;
  if (rises == (to.imag() < 0)) return 0;
  const Complex upper = rises ? to : from;
  const Complex lower = rises ? from : to;
  // Round-off must not decide for a path through zero, or a field of one phase would seem to wind.
  const double left = upper.real() * lower.imag();
  if (left - 1e-9 * std::abs(left) <= upper.imag() * lower.real()) return 0;
  return rises ? -1 : 1;
}

/// The direction of a string in a cell: the one along which neither component changes.
Direction string_tangent(const GhostedField& real, const GhostedField& imag, Index place) {
  const Direction a = cell_gradient(real, place);
  const Direction b = cell_gradient(imag, place);
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

}  // namespace

double wall_area_in_row(const GhostedField& phi, const SiteRow& row) {
  const Index start = phi.place(row.start);
  const std::array steps{phi.stride(0), phi.stride(1), phi.stride(2)};
  double area = 0;
  for_each_sign_change(&phi[start], row.length, steps, [&](Index i) {
    const Index place = start + i;
    const Direction weights = orientation_weights(cell_gradient(phi, place));
    double in_cell = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const auto cuts =
          static_cast<int>((sign_bits(phi[place]) ^ sign_bits(phi[place + steps[axis]])) >> 63);
      in_cell += cuts * weights[axis];
    }
    area += in_cell;
  });
  return area;
}

double string_length_in_row(const GhostedField& real, const GhostedField& imag, int dims,
                            const SiteRow& row) {
  const Index start = real.place(row.start);
  double length = 0;
  for (int normal = dims == 3 ? 0 : 2; normal < 3; ++normal) {
    const Index first = real.stride((normal + 1) % 3);
    const Index second = real.stride((normal + 2) % 3);
    const std::array steps{first, first + second, second};
    for_each_sign_change(&imag[start], row.length, steps, [&](Index i) {
      const Index place = start + i;
      const std::array corners{place, place + steps[0], place + steps[1], place + steps[2]};
      int winding = 0;
      for (int side = 0; side < 4; ++side) {
        const Index from = corners[side];
        const Index to = corners[(side + 1) % 4];
        winding += cut_crossings({real[from], imag[from]}, {real[to], imag[to]});
      }
      if (winding == 0) return;
      length += std::abs(winding) * orientation_weights(string_tangent(real, imag, place))[normal];
    });
  }
  return length;
}

}  // namespace diracsea
