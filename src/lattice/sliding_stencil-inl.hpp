// A faster walk for a light stencil on a single array, such as a Dirac operator or the
// Laplacian. It keeps the neighbours along the row in registers. Start from kernel-inl.hpp for any
// new kernel. Highway reads this file once for each instruction set, so its guard toggles.
#if defined(DIRACSEA_SLIDING_STENCIL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_SLIDING_STENCIL_INL
#undef DIRACSEA_SLIDING_STENCIL_INL
#else
#define DIRACSEA_SLIDING_STENCIL_INL
#endif

#include <array>

#include "lattice/halo.hpp"
#include "lattice/real_vector-inl.hpp"
// Keep this after the choice of targets.
#include <hwy/cache_control.h>

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

/// Where one row and its neighbours lie in memory.
template <class T>
struct StencilRow {
  const T* centre;
  std::array<std::array<const T*, 2>, 3> sides;  // in each direction, below and above
  Index pitch;
  Index stride;
  Index end_pitch;
  RealVector<T> end_sign;

  HWY_INLINE Index at(Index x, int component) const {
    Index index = component * pitch + x;
    // This hides the sum from the optimiser, which would otherwise keep one address for each row
    // and component, and run out of registers.
    if (component != 0) asm("" : "+r"(index));
    return index;
  }

  /// The site before or after the row, in every lane.
  HWY_INLINE RealVector<T> outside(int side, int component) const {
    return end_sign * sides[RowShape::kSites][side][component * end_pitch];
  }
};

// A Window gives a vector of a row and its neighbours along the row, for each of `kCount`
// components.
#if HWY_TARGET <= HWY_AVX3
/// With AVX-512 every unaligned load crosses two cache lines, so the neighbours are made by
/// shifting lanes between the previous, the present and the next vector.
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

  HWY_INLINE RealVector<T> centre(int c) const { return here_[c]; }
  HWY_INLINE RealVector<T> below(int c) const {
    return shifted_lanes<kLanes - 1>(previous_[c], here_[c]);
  }
  HWY_INLINE RealVector<T> above(int c) const { return shifted_lanes<1>(here_[c], next_[c]); }

 private:
  static constexpr int kLanes = RealVector<T>::kLanes;

  static HWY_INLINE RealVector<T> load(const StencilRow<T>& row, Index x, int c) {
    return RealVector<T>::load(row.centre + row.at(x, c));
  }

  std::array<RealVector<T>, kCount> previous_;
  std::array<RealVector<T>, kCount> here_;
  std::array<RealVector<T>, kCount> next_;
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

  HWY_INLINE RealVector<T> centre(int c) const { return RealVector<T>::load(site(c)); }
  HWY_INLINE RealVector<T> below(int c) const { return RealVector<T>::load_unaligned(site(c) - 1); }
  HWY_INLINE RealVector<T> above(int c) const { return RealVector<T>::load_unaligned(site(c) + 1); }

 private:
  HWY_INLINE const T* site(int c) const { return row_->centre + row_->at(x_, c); }

  const StencilRow<T>* row_;
  Index x_;
};
#endif

/// For a vector that holds the first or the last site of a row: which lanes are which.
template <class T>
struct RowEnd {
  using Mask = hn::Mask<hn::ScalableTag<T>>;

  Index x;
  Mask is_first;
  Mask is_before_last;
  Mask is_site;
};

/// One vector of sites, with their neighbours. Only a vector at an end of the row (`kAtEnd`) has to
/// handle the boundary and the padding. Where two vectors share a cache line, only one prefetches.
template <class T, int kCount, bool kAtEnd, bool kPrefetches = true>
struct Neighbours {
  static constexpr Index kLanes = RealVector<T>::kLanes;

  const StencilRow<T>& row;
  const Window<T, kCount>& window;
  Index x;
  const RowEnd<T>* end = nullptr;

  /// A component of any row with this one's pitch.
  HWY_INLINE RealVector<T> load(const T* values, int component = 0) const {
    return RealVector<T>::load(values + row.at(x, component));
  }
  HWY_INLINE void store(RealVector<T> vector, T* values, int component = 0) const {
    vector.store(values + row.at(x, component));
  }
  /// Called for every vector in turn, it asks for a whole row in the order of memory.
  HWY_INLINE void prefetch(const T* values) const {
    for (Index i = 0; kPrefetches && i < kCount * kLanes; i += kCacheLine / sizeof(T)) {
      hwy::Prefetch(values + kCount * x + i);
    }
  }

  /// Asks for each component `distance` sites further on, in this row or the next. Unlike a whole
  /// row, that fits the first cache however long the rows are. The distance is at most the pitch.
  HWY_INLINE void prefetch_each(const T* values, Index distance) const {
    values += x + distance < row.pitch ? distance : distance - row.pitch + row.stride;
#pragma GCC unroll 8
    for (int c = 0; c < kCount; ++c) hwy::Prefetch(values + row.at(x, c));
  }

  HWY_INLINE RealVector<T> without_padding(RealVector<T> vector) const {
    if constexpr (kAtEnd) return hn::IfThenElseZero(end->is_site, vector.raw);
    return vector;
  }

  HWY_INLINE RealVector<T> centre(int component) const { return window.centre(component); }

  HWY_INLINE RealVector<T> below(int direction, int component) const {
    if (direction != RowShape::kSites) return load(row.sides[direction][0], component);
    const auto inside = window.below(component);
    if constexpr (!kAtEnd || Window<T, kCount>::kSlides) return inside;
    return where(end->is_first, row.outside(0, component), inside);
  }

  HWY_INLINE RealVector<T> above(int direction, int component) const {
    if (direction != RowShape::kSites) return load(row.sides[direction][1], component);
    const auto inside = window.above(component);
    if constexpr (!kAtEnd) return inside;
    return where(end->is_before_last, inside, row.outside(1, component));
  }

  /// The sum of all 2 `kDims` neighbours.
  template <int kDims>
  HWY_INLINE RealVector<T> around(int component) const {
    auto sum = below(2, component) + above(2, component);
    if constexpr (kDims > 1) sum += below(1, component) + above(1, component);
    if constexpr (kDims > 2) sum += below(0, component) + above(0, component);
    return sum;
  }

  HWY_INLINE RealVector<T> difference(int direction, int component) const {
    return above(direction, component) - below(direction, component);
  }
};

/// An update of `kCount` components on its way through a patch. It gets `update(sites)` for each
/// vector, and `update.next_row(stride)` after each row.
template <int kCount, class T, class Update>
class Walk {
 public:
  HWY_INLINE Walk(const Stencil<T>& patch, Update& update)
      : patch_(patch), update_(update), row_{patch.centre,
                                             {patch.planes, patch.rows, patch.ends},
                                             patch.pitch,
                                             patch.row_stride,
                                             patch.end_pitch,
                                             patch.end_sign} {}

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

/// Runs several walks in one loop, a vector of each in turn. Their patches have the shape of
/// `patch`.
template <int kCount, class T, class... Updates>
HWY_INLINE void walk_in_step(const Stencil<T>& patch, Walk<kCount, T, Updates>&... walks) {
  constexpr hn::ScalableTag<T> kTag{};
  constexpr Index kLanes = Neighbours<T, kCount, false>::kLanes;
  // A sliding window starts outside the row, so only its last vector is an end.
  constexpr bool kSlides = Window<T, kCount>::kSlides;
  const Index last = (patch.length - 1) & -kLanes;
  const Index inner_begin = HWY_MAX(patch.sites.begin, kSlides ? 0 : kLanes);
  const Index inner_end = HWY_MIN(patch.sites.end, last);

  const auto none = hn::FirstN(kTag, 0);
  const RowEnd<T> unused{0, none, none, none};
  std::array<RowEnd<T>, 2> ends{unused, unused};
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
HWY_INLINE void walk_through(const Stencil<T>& patch, Update& update) {
  Walk<kCount, T, Update> walk(patch, update);
  walk_in_step(patch, walk);
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
