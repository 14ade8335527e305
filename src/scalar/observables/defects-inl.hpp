// Measures the area of walls and the length of strings without a bias from the lattice's axes.
// Highway includes this file once for each set of vector instructions.
//
// In lattice units, a surface of area A and unit normal n cuts N_i = A |n_i| links of direction i.
// A plain count of the links would overestimate a tilted surface, but
//
//     sum over i of N_i |n_i| = A
//
// for every orientation. Likewise a line of length L and unit tangent n pierces L |n_i| plaquettes
// of normal i, and the same weighted sum gives L.
#if defined(DIRACSEA_DEFECTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_DEFECTS_INL
#undef DIRACSEA_DEFECTS_INL
#else
#define DIRACSEA_DEFECTS_INL
#endif

#include "lattice/vector_target.hpp"
// The list of targets must come first.
#include <hwy/highway.h>

#include "lattice/geometry.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::Vec<hn::ScalableTag<double>>;
using AlongAxes = std::array<Doubles, 3>;

/// A field at the eight corners of the unit cube from x to x + (1, 1, 1), for a vector of
/// consecutive sites x. Corner n lies one site ahead along axis i if bit i of n is set. `steps`
/// holds the distance in memory to the next site along each axis, and 0 for an axis that the
/// lattice lacks.
struct Cells {
  std::array<Doubles, 8> corners;

  HWY_INLINE Cells(const double* values, const Coord& steps) {
#pragma GCC unroll 8
    for (int n = 0; n < 8; ++n) {
      const Index offset = (n & 1) * steps[0] + (n >> 1 & 1) * steps[1] + (n >> 2) * steps[2];
      corners[n] = hn::LoadU(hn::ScalableTag<double>(), values + offset);
    }
  }

  /// 4 dx times the gradient at the centre of the cube: along each axis, the sum of the differences
  /// on the four parallel edges. All links and plaquettes of the cube use this one direction, so a
  /// small error in it changes the weighted sum only at second order.
  HWY_INLINE AlongAxes gradient() const { return {along(1, 2, 4), along(2, 4, 1), along(4, 1, 2)}; }

 private:
  HWY_INLINE Doubles link(int from, int step) const {
    return hn::Sub(corners[from + step], corners[from]);
  }
  HWY_INLINE Doubles along(int step, int first, int second) const {
    return hn::Add(hn::Add(link(0, step), link(first, step)),
                   hn::Add(link(second, step), link(first + second, step)));
  }
};

/// The sum over i of counts_i |n_i|, where n is the unit vector along `direction`. Where
/// `direction` is zero, the plain sum of the counts.
HWY_INLINE Doubles oriented_sum(const AlongAxes& counts, const AlongAxes& direction) {
  const auto zero = hn::Zero(hn::ScalableTag<double>());
  auto square = zero;
  auto weighted = zero;
#pragma GCC unroll 3
  for (int axis = 0; axis < 3; ++axis) {
    square = hn::MulAdd(direction[axis], direction[axis], square);
    weighted = hn::MulAdd(counts[axis], hn::Abs(direction[axis]), weighted);
  }
  return hn::IfThenElse(hn::Gt(square, zero), hn::Div(weighted, hn::Sqrt(square)),
                        hn::Add(hn::Add(counts[0], counts[1]), counts[2]));
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
