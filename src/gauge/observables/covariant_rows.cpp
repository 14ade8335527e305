// What the scalars' observables see of a gauged field, one row of sites at a time: its covariant
// gradient, and its strings.

#include <algorithm>
#include <array>

#include "gauge/gauged_scalars.hpp"
#include "gauge/observables/covariant_winding.hpp"
#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gauge/observables/covariant_rows.cpp"
#include <hwy/foreach_target.h>

#include "gauge/groups-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

Patch patch_of_row(const WindowRow& row) {
  return {row.plane, {row.row, row.row + 1}, {0, row.length}};
}

template <class Value>
HWY_INLINE Value value_in_row(const WindowRow& row, int first, Index at) {
  Value value;
#pragma GCC unroll 4
  for (int n = 0; n < Value::kParts; ++n) {
    value.parts[n] = Real::load_unaligned(row.component(first + n) + at);
  }
  return value;
}

template <class Kind>
HWY_NOINLINE void central_differences_of(const GaugedScalar& scalar, const LinkArrays& arrays,
                                         const WindowRow& row, double* out) {
  using Value = typename Kind::Value;
  const Patch patch = patch_of_row(row);
  const typename Kind::Links links(arrays, scalar.charge, patch);
  const RowShape& shape = (arrays.u1 != nullptr ? arrays.u1 : arrays.su2)->shape();
  for_each_vector(shape, patch, [&](const Sites& x) DIRACSEA_INLINE {
    for (int j = 0; j < x.dims; ++j) {
      const Value difference =
          links.from_above(x, j, value_in_row<Value>(row, scalar.first, x.along + row.above[j])) -
          links.from_below(x, j, value_in_row<Value>(row, scalar.first, x.along + row.below[j]));
      for (int n = 0; n < Value::kParts; ++n) {
        alignas(kCacheLine) std::array<double, Real::kLanes> lanes;
        difference.parts[n].store(lanes.data());
        std::copy_n(lanes.begin(), HWY_MIN(Real::kLanes, row.length - x.along),
                    out + (3 * n + j) * row.length + x.along);
      }
    }
  });
}

void central_differences(const GaugedScalar& scalar, const LinkArrays& links, const WindowRow& row,
                         double* out) {
  with_kind(scalar, [&](auto kind) DIRACSEA_INLINE {
    central_differences_of<decltype(kind)>(scalar, links, row, out);
  });
}

/// A plaquette's flux counts up to half a turn, so a string needs the other half from its four
/// links. Thus one of them must turn phi by 45 degrees or more. This kernel finds the sites where
/// that happens, and hands them to `string_length_in`.
double covariant_strings(const GaugedScalar& scalar, const LinkArrays& arrays,
                         const WindowRow& row) {
  using Value = ComplexNumber<Real>;
  using Lanes = std::array<double, Real::kLanes>;
  const Patch patch = patch_of_row(row);
  const StencilView<Real> potential(*arrays.u1, patch);
  const double unit = -arrays.u1_angle * scalar.charge;
  double length = 0;
  for_each_vector(arrays.u1->shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    alignas(kCacheLine) std::array<std::array<Lanes, 3>, 3> angles{};
    Real sharpest = -1;
    for (int i = 0; i < x.dims; ++i) {
      for (int j = 0; j < x.dims; ++j) {
        const Real angle = unit * (i == j ? potential(x, j) : potential(x + i, j));
        angle.store(angles[i][j].data());
        const Index from = x.along + (i == j ? 0 : row.above[i]);
        const Value link =
            inner(value_in_row<Value>(row, scalar.first, from),
                  exp_i(angle) * value_in_row<Value>(row, scalar.first, from + row.above[j]));
        sharpest = max(sharpest, abs(link.im()) - link.re());
      }
    }
    alignas(kCacheLine) Lanes is_sharp;
    sharpest.store(is_sharp.data());
    for (Index lane = 0; lane < HWY_MIN(Real::kLanes, row.length - x.along); ++lane) {
      if (is_sharp[lane] < 0) continue;
      ChargedCell cell{.dims = x.dims};
      for (int corner = 0; corner < 7; ++corner) {
        Index at = x.along + lane;
        for (int j = 0; j < 3; ++j) at += (corner >> j & 1) * row.above[j];
        cell.corners[corner] = {row.component(scalar.first)[at],
                                row.component(scalar.first + 1)[at]};
      }
      for (int i = 0; i < 3; ++i) {
        for (int j = 0; j < 3; ++j) cell.angles[i][j] = angles[i][j][lane];
      }
      length += string_length_in(cell);
    }
  });
  return length;
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

void GaugedScalars::find_central_differences(int first, const WindowRow& row, double* out) const {
  DIRACSEA_KERNEL(central_differences)(*containing(first), shown_, row, out);
}

double GaugedScalars::string_length(int first, const WindowRow& row) const {
  return DIRACSEA_KERNEL(covariant_strings)(*containing(first), shown_, row);
}

}  // namespace diracsea
#endif
