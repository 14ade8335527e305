// Vector loads of a site's neighbours. Highway includes this once for each target.
#if defined(DIRACSEA_STENCIL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_STENCIL_INL
#undef DIRACSEA_STENCIL_INL
#else
#define DIRACSEA_STENCIL_INL
#endif

#include "lattice/vector_target.hpp"
// The list of targets must come first.
#include <hwy/highway.h>

#include "lattice/halo.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Vector = hn::Vec<hn::ScalableTag<T>>;

/// One vector of sites in a row. Only the vectors at the row's ends (`kAtEnd`) pay for the
/// boundary and for the padding, which they keep at zero.
template <class T, bool kAtEnd>
struct Taps {
  static constexpr hn::ScalableTag<T> kTag{};
  static constexpr auto kLanes = static_cast<Index>(hn::MaxLanes(kTag));

  const StencilRow<T>& row;
  Index x;

  /// A component of any row with this one's pitch.
  HWY_INLINE Vector<T> load(const T* values, int component = 0) const {
    return hn::Load(kTag, values + component * row.pitch + x);
  }
  HWY_INLINE void store(Vector<T> vector, T* values, int component = 0) const {
    hn::Store(vector, kTag, values + component * row.pitch + x);
  }
  HWY_INLINE Vector<T> without_padding(Vector<T> vector) const {
    if constexpr (kAtEnd) {
      return hn::IfThenElseZero(first(row.length - x), vector);
    } else {
      return vector;
    }
  }

  HWY_INLINE Vector<T> centre(int component) const { return load(row.centre, component); }

  HWY_INLINE Vector<T> below(int direction, int component) const {
    if (direction != RowShape::kSites) return load(row.below[direction], component);
    const auto inside = hn::LoadU(kTag, row.centre + component * row.pitch + x - 1);
    if constexpr (kAtEnd) {
      return hn::IfThenElse(first(x == 0 ? 1 : 0), outside(row.before, component), inside);
    } else {
      return inside;
    }
  }

  HWY_INLINE Vector<T> above(int direction, int component) const {
    if (direction != RowShape::kSites) return load(row.above[direction], component);
    const auto inside = hn::LoadU(kTag, row.centre + component * row.pitch + x + 1);
    if constexpr (kAtEnd) {
      return hn::IfThenElse(first(row.length - 1 - x), inside, outside(row.after, component));
    } else {
      return inside;
    }
  }

  /// The sum of all 2 `kDims` neighbours.
  template <int kDims>
  HWY_INLINE Vector<T> around(int component) const {
    auto sum = hn::Add(below(RowShape::kSites, component), above(RowShape::kSites, component));
    if constexpr (kDims > 1) sum = hn::Add(sum, hn::Add(below(0, component), above(0, component)));
    if constexpr (kDims > 2) sum = hn::Add(sum, hn::Add(below(1, component), above(1, component)));
    return sum;
  }

  HWY_INLINE Vector<T> difference(int direction, int component) const {
    return hn::Sub(above(direction, component), below(direction, component));
  }

 private:
  static HWY_INLINE auto first(Index count) { return hn::FirstN(kTag, HWY_MIN(count, kLanes)); }

  HWY_INLINE Vector<T> outside(const T* site, int component) const {
    return hn::Set(kTag, row.end_sign * site[component * row.end_stride]);
  }
};

/// Calls `update(taps)` for each vector of the row's part.
template <class T, class Update>
HWY_INLINE void for_each_vector(const StencilRow<T>& shared, Update& update) {
  constexpr Index kLanes = Taps<T, false>::kLanes;
  const StencilRow<T> row = shared;  // a copy that no store can alias stays in registers
  const Index inner_end = HWY_MIN(row.end, (row.length - 1) & -kLanes);
  Index x = row.begin;
  while (x < row.end) {
    if (x != 0) {
      for (; x < inner_end; x += kLanes) update(Taps<T, false>{row, x});
      if (x >= row.end) break;
    }
    update(Taps<T, true>{row, x});
    x += kLanes;
  }
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
