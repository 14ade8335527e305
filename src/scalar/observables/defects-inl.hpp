// What walls and strings share. Highway includes this once for each target.
//
// A surface of area A and unit normal n cuts A |n_i| links of direction i, and a line of length L
// and unit tangent n pierces L |n_i| plaquettes of normal i. Weighting each by |n_i| once more
// makes them sum to A or L for every orientation.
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

/// A field on the cells that go forward from a vector of sites. Bit i of a corner's number is its
/// step along axis i. Axes that the lattice lacks have a step of 0.
struct Cells {
  std::array<Doubles, 8> corners;

  HWY_INLINE Cells(const double* values, const Coord& steps) {
#pragma GCC unroll 8
    for (int n = 0; n < 8; ++n) {
      const Index offset = (n & 1) * steps[0] + (n >> 1 & 1) * steps[1] + (n >> 2) * steps[2];
      corners[n] = hn::LoadU(hn::ScalableTag<double>(), values + offset);
    }
  }

  /// The gradient, up to a factor, in the middle of the cell. One stencil for all links and
  /// plaquettes leaves its error in direction at second order in the sum.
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

/// The sum of `counts` times |n_i| of the unit vector along `direction`; times 1 where the field
/// gives no direction.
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
