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
  static constexpr hn::ScalableTag<T> kTag{};

  const T* centre;
  std::array<std::array<const T*, 2>, 3> sides;  // in each direction, below and above
  Index pitch;
  Index end_pitch;
  Vector<T> end_sign;

  HWY_INLINE Index at(Index x, int component) const {
    Index index = component * pitch + x;
    // Hidden from the optimiser, which would else keep an address for each row and component on the
    // stack.
    if (component != 0) asm("" : "+r"(index));
    return index;
  }

  /// The site before or after the row, in every lane.
  HWY_INLINE Vector<T> outside(int side, int component) const {
    return hn::Mul(end_sign, hn::Set(kTag, sides[RowShape::kSites][side][component * end_pitch]));
  }
};

// A Window gives a vector of a row and its neighbours along the row, for each of `kCount`
// components.
#if HWY_TARGET <= HWY_AVX3
/// With AVX-512 every unaligned load crosses two cache lines, so it slides along in registers.
template <class T, int kCount>
class Window {
 public:
  static constexpr bool kSlides = true;

  HWY_INLINE void begin(const StencilRow<T>& row, Index x) {
#pragma GCC unroll 8
    for (int c = 0; c < kCount; ++c) {
      here_[c] = x == 0 ? row.outside(0, c) : load(row, x - kLanes, c);
      next_[c] = load(row, x, c);
    }
  }

  /// Must visit each vector in turn.
  template <bool kAtEnd>
  HWY_INLINE void move_to(const StencilRow<T>& row, Index x) {
#pragma GCC unroll 8
    for (int c = 0; c < kCount; ++c) {
      previous_[c] = here_[c];
      here_[c] = next_[c];
      if constexpr (!kAtEnd) next_[c] = load(row, x + kLanes, c);
    }
  }

  HWY_INLINE Vector<T> centre(int c) const { return here_[c]; }
  HWY_INLINE Vector<T> below(int c) const { return straddle<kLanes - 1>(previous_[c], here_[c]); }
  HWY_INLINE Vector<T> above(int c) const { return straddle<1>(here_[c], next_[c]); }

 private:
  static constexpr hn::ScalableTag<T> kTag{};
  static constexpr int kLanes = hn::MaxLanes(kTag);

  static HWY_INLINE Vector<T> load(const StencilRow<T>& row, Index x, int c) {
    return hn::Load(kTag, row.centre + row.at(x, c));
  }

  /// The lanes of `low` from `kFirst` on, then those of `high`. Highway 1.0 has no such operation.
  template <int kFirst>
  static HWY_INLINE Vector<T> straddle(Vector<T> low, Vector<T> high) {
    constexpr hn::ScalableTag<std::uint32_t> kWords{};
    const __m512i joined =
        _mm512_maskz_alignr_epi32(0xFFFF, hn::BitCast(kWords, high).raw,
                                  hn::BitCast(kWords, low).raw, kFirst * sizeof(T) / 4);
    return hn::BitCast(kTag, Vector<std::uint32_t>{joined});
  }

  std::array<Vector<T>, kCount> previous_;
  std::array<Vector<T>, kCount> here_;
  std::array<Vector<T>, kCount> next_;
};
#else
template <class T, int kCount>
class Window {
 public:
  static constexpr bool kSlides = false;

  HWY_INLINE void begin(const StencilRow<T>& /*row*/, Index /*x*/) {}

  template <bool kAtEnd>
  HWY_INLINE void move_to(const StencilRow<T>& row, Index x) {
    row_ = &row;
    x_ = x;
  }

  HWY_INLINE Vector<T> centre(int c) const { return hn::Load(kTag, site(c)); }
  HWY_INLINE Vector<T> below(int c) const { return hn::LoadU(kTag, site(c) - 1); }
  HWY_INLINE Vector<T> above(int c) const { return hn::LoadU(kTag, site(c) + 1); }

 private:
  static constexpr hn::ScalableTag<T> kTag{};

  HWY_INLINE const T* site(int c) const { return row_->centre + row_->at(x_, c); }

  const StencilRow<T>* row_;
  Index x_;
};
#endif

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
template <class T, int kCount, bool kAtEnd, bool kPrefetches = true>
struct Neighbours {
  static constexpr hn::ScalableTag<T> kTag{};
  static constexpr auto kLanes = static_cast<Index>(hn::MaxLanes(kTag));

  const StencilRow<T>& row;
  const Window<T, kCount>& window;
  Index x;
  const RowEnd<T>* end = nullptr;

  /// A component of any row with this one's pitch.
  HWY_INLINE Vector<T> load(const T* values, int component = 0) const {
    return hn::Load(kTag, values + row.at(x, component));
  }
  HWY_INLINE void store(Vector<T> vector, T* values, int component = 0) const {
    hn::Store(vector, kTag, values + row.at(x, component));
  }
  /// This vector's share of a row, in the order of memory.
  HWY_INLINE void prefetch(const T* values) const {
    for (Index i = 0; kPrefetches && i < kCount * kLanes; i += kCacheLine / sizeof(T)) {
      hwy::Prefetch(values + kCount * x + i);
    }
  }

  HWY_INLINE Vector<T> without_padding(Vector<T> vector) const {
    if constexpr (kAtEnd) return hn::IfThenElseZero(end->is_site, vector);
    return vector;
  }

  HWY_INLINE Vector<T> centre(int component) const { return window.centre(component); }

  HWY_INLINE Vector<T> below(int direction, int component) const {
    if (direction != RowShape::kSites) return load(row.sides[direction][0], component);
    const auto inside = window.below(component);
    if constexpr (!kAtEnd || Window<T, kCount>::kSlides) return inside;
    return hn::IfThenElse(end->is_first, row.outside(0, component), inside);
  }

  HWY_INLINE Vector<T> above(int direction, int component) const {
    if (direction != RowShape::kSites) return load(row.sides[direction][1], component);
    const auto inside = window.above(component);
    if constexpr (!kAtEnd) return inside;
    return hn::IfThenElse(end->is_before_last, inside, row.outside(1, component));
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
};

/// An update of `kCount` components on its way through a patch. It gets `update(sites)` for each
/// vector, and `update.next_row(stride)` after each row.
template <int kCount, class T, class Update>
class Walk {
 public:
  HWY_INLINE Walk(const Stencil<T>& patch, Update& update)
      : patch_(patch),
        update_(update),
        row_{patch.centre,
             {patch.planes, patch.rows, patch.ends},
             patch.pitch,
             patch.end_pitch,
             hn::Set(hn::ScalableTag<T>(), patch.end_sign)} {}

  HWY_INLINE void begin_row(Index x, Index stride, bool is_last) {
    row_.sides[RowShape::kRows][1] = is_last ? patch_.rows[1] : row_.centre + stride;
    window_.begin(row_, x);
  }

  template <bool kAtEnd, bool kPrefetches = true>
  HWY_INLINE void take(Index x, const RowEnd<T>* end = nullptr) {
    window_.template move_to<kAtEnd>(row_, x);
    update_(Neighbours<T, kCount, kAtEnd, kPrefetches>{row_, window_, x, end});
  }

  HWY_INLINE void end_row(Index stride) {
    auto& [planes, rows, sites] = row_.sides;
    rows[0] = row_.centre;
    row_.centre += stride;
    planes = {planes[0] + stride, planes[1] + stride};
    sites = {sites[0] + patch_.end_stride, sites[1] + patch_.end_stride};
    update_.next_row(stride);
  }

 private:
  const Stencil<T>& patch_;
  Update& update_;
  StencilRow<T> row_;
  Window<T, kCount> window_;
};

/// Takes the walks through patches of this one's shape in step, one vector at a time.
template <int kCount, class T, class... Updates>
HWY_INLINE void walk_in_step(const Stencil<T>& patch, Walk<kCount, T, Updates>&... walks) {
  constexpr hn::ScalableTag<T> kTag{};
  constexpr Index kLanes = Neighbours<T, kCount, false>::kLanes;
  // A sliding window starts outside the row, so only its last vector is an end.
  constexpr bool kSlides = Window<T, kCount>::kSlides;
  const Index last = (patch.length - 1) & -kLanes;
  const Index inner_begin = HWY_MAX(patch.sites.begin, kSlides ? 0 : kLanes);
  const Index inner_end = HWY_MIN(patch.sites.end, last);

  std::array<RowEnd<T>, 2> ends;
  int end_count = 0;
  for (Index x = kSlides ? last : 0; x <= last; x += HWY_MAX(last, 1)) {
    if (x < patch.sites.begin || x >= patch.sites.end) continue;
    ends[end_count++] = {x, hn::FirstN(kTag, x == 0 ? 1 : 0),
                         hn::FirstN(kTag, HWY_MIN(patch.length - 1 - x, kLanes)),
                         hn::FirstN(kTag, HWY_MIN(patch.length - x, kLanes))};
  }

  const Index stride = patch.row_stride;
  for (Index left = patch.row_count; left > 0; --left) {
    Index x = inner_begin;
    (walks.begin_row(x, stride, left == 1), ...);
    if constexpr (2 * kCount * kLanes * sizeof(T) == kCacheLine) {
      for (; x + kLanes < inner_end; x += 2 * kLanes) {
        (walks.template take<false>(x), ...);
        (walks.template take<false, false>(x + kLanes), ...);
      }
    }
    for (; x < inner_end; x += kLanes) (walks.template take<false>(x), ...);
#pragma GCC unroll 1
    for (int end = 0; end < (kSlides ? HWY_MIN(end_count, 1) : end_count); ++end) {
      (walks.template take<true>(ends[end].x, &ends[end]), ...);
    }
    (walks.end_row(stride), ...);
  }
}

template <int kCount, class T, class Update>
HWY_INLINE void for_each_vector(const Stencil<T>& patch, Update& update) {
  Walk<kCount, T, Update> walk(patch, update);
  walk_in_step(patch, walk);
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
