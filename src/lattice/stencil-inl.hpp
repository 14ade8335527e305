// Vector loads of a site's neighbours. Highway includes this once for each target.
#if defined(DIRACSEA_STENCIL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_STENCIL_INL
#undef DIRACSEA_STENCIL_INL
#else
#define DIRACSEA_STENCIL_INL
#endif

#include "lattice/vector_target.hpp"
// The list of targets must come first.
#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include "lattice/halo.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Vector = hn::Vec<hn::ScalableTag<T>>;

/// One row of a stencil, as the loop along it keeps it in registers.
template <class T>
struct StencilRow {
  const T* centre;
  std::array<std::array<const T*, 2>, 3> sides;  // in each direction, below and above
  Index pitch;
  Index end_pitch;
  Vector<T> end_sign;
};

/// What sets apart a vector that holds the first or the last site of a row.
template <class T>
struct RowEnd {
  using Mask = hn::Mask<hn::ScalableTag<T>>;

  Index x;
  Mask is_first;
  Mask is_before_last;
  Mask is_site;
};

/// One vector of sites. Only those at a row's ends (`kAtEnd`) pay for the boundary and for the
/// padding, which they keep at zero. Of two that share a cache line, only one prefetches.
template <class T, bool kAtEnd, bool kPrefetches = true>
struct Taps {
  static constexpr hn::ScalableTag<T> kTag{};
  static constexpr auto kLanes = static_cast<Index>(hn::MaxLanes(kTag));

  const StencilRow<T>& row;
  Index x;
  const RowEnd<T>* end = nullptr;

  /// A component of any row with this one's pitch.
  HWY_INLINE Vector<T> load(const T* values, int component = 0) const {
    return hn::Load(kTag, values + at(component));
  }
  HWY_INLINE void store(Vector<T> vector, T* values, int component = 0) const {
    hn::Store(vector, kTag, values + at(component));
  }
  /// This vector's share of a row of `kCount` components, in the order of memory.
  template <int kCount>
  HWY_INLINE void prefetch(const T* values) const {
    for (Index i = 0; kPrefetches && i < kCount * kLanes; i += kCacheLine / sizeof(T)) {
      hwy::Prefetch(values + kCount * x + i);
    }
  }

  HWY_INLINE Vector<T> without_padding(Vector<T> vector) const {
    if constexpr (kAtEnd) return hn::IfThenElseZero(end->is_site, vector);
    return vector;
  }

  HWY_INLINE Vector<T> centre(int component) const { return load(row.centre, component); }

  HWY_INLINE Vector<T> below(int direction, int component) const {
    if (direction != RowShape::kSites) return load(row.sides[direction][0], component);
    const auto inside = hn::LoadU(kTag, row.centre + at(component) - 1);
    if constexpr (kAtEnd) return hn::IfThenElse(end->is_first, outside(0, component), inside);
    return inside;
  }

  HWY_INLINE Vector<T> above(int direction, int component) const {
    if (direction != RowShape::kSites) return load(row.sides[direction][1], component);
    const auto inside = hn::LoadU(kTag, row.centre + at(component) + 1);
    if constexpr (kAtEnd) return hn::IfThenElse(end->is_before_last, inside, outside(1, component));
    return inside;
  }

  /// The sum of all 2 `kDims` neighbours.
  template <int kDims>
  HWY_INLINE Vector<T> around(int component) const {
    auto sum = hn::Add(below(2, component), above(2, component));
    if constexpr (kDims > 1) sum = hn::Add(sum, hn::Add(below(1, component), above(1, component)));
    if constexpr (kDims > 2) sum = hn::Add(sum, hn::Add(below(0, component), above(0, component)));
    return sum;
  }

  HWY_INLINE Vector<T> difference(int direction, int component) const {
    return hn::Sub(above(direction, component), below(direction, component));
  }

 private:
  HWY_INLINE Index at(int component) const {
    Index index = component * row.pitch + x;
    // Hidden from the optimiser, which would else keep an address for each row and component on the
    // stack.
    if (component != 0) asm("" : "+r"(index));
    return index;
  }

  HWY_INLINE Vector<T> outside(int side, int component) const {
    return hn::Mul(row.end_sign,
                   hn::Set(kTag, row.sides[RowShape::kSites][side][component * row.end_pitch]));
  }
};

/// Calls `update(taps)` for each vector of the patch, and `update.next_row(stride)` after each row.
/// The update takes `kCount` components.
template <int kCount, class T, class Update>
HWY_INLINE void for_each_vector(const Stencil<T>& patch, Update& update) {
  constexpr hn::ScalableTag<T> kTag{};
  constexpr Index kLanes = Taps<T, false>::kLanes;
  const Index last = (patch.length - 1) & -kLanes;
  const Index inner_begin = HWY_MAX(patch.sites.begin, kLanes);
  const Index inner_end = HWY_MIN(patch.sites.end, last);

  std::array<RowEnd<T>, 2> ends;
  int end_count = 0;
  for (Index x = 0; x <= last; x += HWY_MAX(last, 1)) {
    if (x < patch.sites.begin || x >= patch.sites.end) continue;
    ends[end_count++] = {x, hn::FirstN(kTag, x == 0 ? 1 : 0),
                         hn::FirstN(kTag, HWY_MIN(patch.length - 1 - x, kLanes)),
                         hn::FirstN(kTag, HWY_MIN(patch.length - x, kLanes))};
  }

  const Index stride = patch.row_stride;
  StencilRow<T> row{patch.centre,
                    {patch.planes, patch.rows, patch.ends},
                    patch.pitch,
                    patch.end_pitch,
                    hn::Set(kTag, patch.end_sign)};
  auto& [planes, rows, sites] = row.sides;
  for (Index left = patch.row_count; left > 0; --left) {
    rows[1] = left > 1 ? row.centre + stride : patch.rows[1];
    Index x = inner_begin;
    if constexpr (2 * kCount * kLanes * sizeof(T) == kCacheLine) {
      for (; x + kLanes < inner_end; x += 2 * kLanes) {
        update(Taps<T, false>{row, x});
        update(Taps<T, false, false>{row, x + kLanes});
      }
    }
    for (; x < inner_end; x += kLanes) update(Taps<T, false>{row, x});
#pragma GCC unroll 1
    for (int end = 0; end < end_count; ++end) update(Taps<T, true>{row, ends[end].x, &ends[end]});
    rows[0] = row.centre;
    row.centre += stride;
    planes = {planes[0] + stride, planes[1] + stride};
    sites = {sites[0] + patch.end_stride, sites[1] + patch.end_stride};
    update.next_row(stride);
  }
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
