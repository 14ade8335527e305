// Reads the many components of a heavy stencil, such as a spinor with links, with one moving
// pointer. The views of kernel-inl.hpp find each address afresh, which is as much work as the
// arithmetic here. Highway reads this file once for each instruction set, so its guard toggles.
#if defined(DIRACSEA_CURSOR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_CURSOR_INL
#undef DIRACSEA_CURSOR_INL
#else
#define DIRACSEA_CURSOR_INL
#endif

#include "lattice/kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

/// Calls `update(x)` for each vector of sites in a stencil's patch. x does not know its
/// coordinates.
template <int kDims, class T, class Update>
HWY_INLINE void for_each_vector_of(const Stencil<T>& patch, const Update& update) {
  for_each_vector_in_rows<T>(kDims, {}, patch.row_count, patch.sites, patch.length, update);
}

/// Points to one component of a vector of sites. `cursor[n]` is the nth component from there, at
/// those sites or, with a `kShift` of -1 or +1, at their neighbours along the row.
template <class T, int kShift = 0>
struct Cursor {
  using R = RealVector<T>;

  const T* first;
  Index pitch;

  HWY_INLINE R operator[](int component) const {
    const T* here = first + component * pitch;
    if constexpr (kShift == 0) return R::load(here);
#if HWY_TARGET <= HWY_AVX3
    if constexpr (kShift == 1) return shifted_lanes<1>(R::load(here), R::load(here + R::kLanes));
    return shifted_lanes<R::kLanes - 1>(R::load(here - R::kLanes), R::load(here));
#else
    return R::load_unaligned(here + kShift);
#endif
  }

  HWY_INLINE void skip(int components) { first = opaque(first + components * pitch); }
};

/// A shifted Cursor for the first or the last vector of a row, where one neighbour lies outside it.
template <class T, int kShift>
struct EndCursor {
  using R = RealVector<T>;

  Cursor<T, kShift> inside;
  Cursor<T> outside;  // single numbers, not vectors
  R sign;
  const typename SitesOf<T>::EndLanes& lanes;

  HWY_INLINE R operator[](int component) const {
    const R beyond = sign * R(outside.first[component * outside.pitch]);
    return kShift < 0 ? where(lanes.is_first, beyond, inside[component])
                      : where(lanes.is_before_last, inside[component], beyond);
  }

  HWY_INLINE void skip(int components) {
    inside.skip(components);
    outside.skip(components);
  }
};

/// The start of the row of x, or of the row next to it along `kAxis`. The last axis stays in the
/// row.
template <int kDims, int kAxis, int kShift, class T>
HWY_INLINE const T* row_near(const Stencil<T>& at, const SitesOf<T>& x) {
  constexpr int kDirection = kAxis + 3 - kDims;
  constexpr int kSide = kShift > 0 ? 1 : 0;
  const Index row = x.row * at.row_stride;
  if constexpr (kShift == 0 || kDirection == RowShape::kSites) return at.centre + row;
  if constexpr (kDirection == RowShape::kPlanes) return at.planes[kSide] + row;
  const bool leaves_patch = kShift > 0 ? x.is_last_row : x.row == 0;
  return leaves_patch ? at.rows[kSide] : at.centre + row + kShift * at.row_stride;
}

/// Whether a step of `kShift` along `kAxis` takes one of the sites x out of its row.
template <int kDims, int kAxis, int kShift, class T>
HWY_INLINE bool leaves_row(const SitesOf<T>& x) {
  return kAxis == kDims - 1 && (kShift > 0 ? x.ends_row : x.starts_row);
}

/// A cursor at the first component of x + `kShift` along `kAxis`. `kLeavesRow` is what `leaves_row`
/// gives, so a kernel branches once for all components.
template <int kDims, int kAxis = 0, int kShift = 0, bool kLeavesRow = false, class T>
HWY_INLINE auto cursor_at(const Stencil<T>& at, const SitesOf<T>& x) {
  constexpr bool kIsLastAxis = kAxis == kDims - 1;
  constexpr int kAlongRow = static_cast<int>(kIsLastAxis) * kShift;
  const Cursor<T, kAlongRow> inside{opaque(row_near<kDims, kAxis, kShift>(at, x) + x.along),
                                    at.pitch};
  if constexpr (kLeavesRow && kAlongRow != 0) {
    const T* beyond = at.ends[kShift > 0 ? 1 : 0] + x.row * at.end_stride;
    return EndCursor<T, kShift>{inside, {beyond, at.end_pitch}, at.end_sign, x.lanes};
  } else {
    return inside;
  }
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
