#include "fermion/starts/tastes.hpp"

namespace diracsea {
namespace {

constexpr Complex kI(0, 1);

/// sum += i `factor` v, with the sign of `axis`'s bit, and with the bits of `flipped` inverted.
void add_corner_move(const Corners& v, int axis, int flipped, Complex factor, Corners& sum) {
  for (int corner = 0; corner < static_cast<int>(v.size()); ++corner) {
    sum[corner ^ flipped] += ((corner >> axis & 1) != 0 ? -kI : kI) * factor * v[corner];
  }
}

}  // namespace

int corner_of(const Geometry& multiplets, const Coord& k) {
  int corner = 0;
  for (int axis = 0; axis < multiplets.dims; ++axis) {
    if (k[axis] >= multiplets.size[axis]) corner |= 1 << axis;
  }
  return corner;
}

Corners pair_tastes(const Geometry& multiplets, const Coord& k, const FreeMode& mode,
                    Corners amplitudes, Complex phase) {
  // The shift along an axis, without the phase of the momentum folded into (-pi/2dx, pi/2dx].
  const auto shifted = [&](int axis, Complex factor, const Corners& v, Corners sum = {}) {
    const bool folds_back = 2 * (k[axis] % multiplets.size[axis]) >= multiplets.size[axis];
    add_corner_move(v, axis, (1 << multiplets.dims) - (1 << axis), folds_back ? -factor : factor,
                    sum);
    return sum;
  };
  // i times two shifts commutes with H, and its eigenvalue is the taste.
  Corners first_taste = shifted(0, kI, shifted(1, 1, amplitudes), amplitudes);
  for (Complex& amplitude : first_taste) amplitude /= std::numbers::sqrt2;

  // The shift also changes the band, and the hopping term over its modulus changes it back.
  const Corners partner = shifted(0, phase, first_taste);
  const double modulus = std::hypot(mode.sines[0], mode.sines[1], mode.sines[2]);
  Corners both = first_taste;
  for (int axis = 0; axis < multiplets.dims; ++axis) {
    const double sign = (corner_of(multiplets, k) >> axis & 1) != 0 ? -1 : 1;
    const double at_rest = axis == 0 ? 1 : 0;
    const double direction = modulus > 0 ? sign * mode.sines[axis] / modulus : at_rest;
    add_corner_move(partner, axis, (2 << axis) - 1, direction, both);
  }
  return both;
}

}  // namespace diracsea
