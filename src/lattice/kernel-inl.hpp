// All that a kernel needs: a loop over a patch, and views that read and write arrays at x and at
// x +- j. See "Writing a stencil" in docs/architecture.md. Highway reads this file once for each
// instruction set, so its guard toggles.
#if defined(DIRACSEA_KERNEL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_KERNEL_INL
#undef DIRACSEA_KERNEL_INL
#else
#define DIRACSEA_KERNEL_INL
#endif

#include <array>
#include <type_traits>

#include "lattice/halo.hpp"
#include "lattice/site_algebra-inl.hpp"
// Keep this after the choice of targets.
#include <hwy/cache_control.h>

/// `DIRACSEA_KERNEL(name)(arguments)` calls the version of a function, which must be no template,
/// for the instruction set in use.
#define DIRACSEA_KERNEL(name)           \
  [] {                                  \
    HWY_EXPORT(name);                   \
    return &HWY_DYNAMIC_DISPATCH(name); \
  }()

/// Every lambda that works on vectors needs this after its parameters.
#define DIRACSEA_INLINE HWY_ATTR __attribute__((always_inline))

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

/// The x of a kernel: as many consecutive sites of a row as a vector holds. Rows are padded to
/// whole vectors, and the padding must stay zero.
template <class T>
struct SitesOf {
  using R = RealVector<T>;

  /// x + j or x - j
  struct Shifted {
    const SitesOf& x;
    int direction;  // as in RowShape
    int side;       // 0 for minus, and 1 for plus
  };

  /// `axis` counts the lattice's axes, from 0 to dims - 1.
  HWY_INLINE Shifted operator+(int axis) const { return {*this, axis + 3 - dims, 1}; }
  HWY_INLINE Shifted operator-(int axis) const { return {*this, axis + 3 - dims, 0}; }

  /// Zero in the padding. A sum over sites needs this, unless its terms vanish there anyway.
  HWY_INLINE R without_padding(R value) const {
    if (!ends_row) return value;
    return hn::IfThenElseZero(lanes.is_site, value.raw);
  }

  /// The sites' number along an axis of the whole lattice.
  HWY_INLINE R coordinate(int axis) const {
    const int direction = axis + 3 - dims;
    if (direction == RowShape::kPlanes) return static_cast<T>(origin[direction]);
    if (direction == RowShape::kRows) return static_cast<T>(origin[direction] + row);
    return hn::Iota(typename R::Tag(), static_cast<T>(origin[direction] + along));
  }

  /// The special lanes of a row's first and last vector.
  struct EndLanes {
    typename R::Mask is_first;
    typename R::Mask is_before_last;
    typename R::Mask is_site;
  };
  /// For a row whose last vector holds so many sites.
  static HWY_INLINE EndLanes end_lanes(Index sites) {
    const typename R::Tag tag;
    return {hn::FirstN(tag, 1), hn::FirstN(tag, sites - 1), hn::FirstN(tag, sites)};
  }

  // The compiler knows the first three, so loops over the axes unroll, and only the ends of a row
  // pay for the boundary.
  int dims;
  bool ends_row;
  bool starts_row;
  const EndLanes& lanes;
  const Coord& origin;  // of the patch's first row, in the whole lattice
  Index row;            // within the patch
  bool is_last_row;
  Index along;  // the place of its first site in the row
};

using Sites = SitesOf<double>;

/// Hides from the optimiser how an address came about. It would otherwise keep one address for each
/// row and component, and run out of registers.
template <class Address>
HWY_INLINE Address opaque(Address address) {
  asm("" : "+r"(address));
  return address;
}

/// Calls `update(x)` for each vector of sites in some rows of `length` sites, with a single copy of
/// `update` that branches at the ends of a row. `origin` is that of the first row.
template <class T, class Update>
HWY_INLINE void for_each_vector_in_rows(int dims, const Coord& origin, Index rows, Range sites,
                                        Index length, const Update& update) {
  constexpr Index kLanes = RealVector<T>::kLanes;
  const Index last = (length - 1) & -kLanes;  // where the row's last vector begins
  const Index end = HWY_MIN(sites.end, length);
  const auto lanes = SitesOf<T>::end_lanes(length - last);
  for (Index row = 0; row < rows; ++row) {
    for (Index along = sites.begin; along < end; along += kLanes) {
      update(SitesOf<T>{dims, along == last, along == 0, lanes, origin, row, row + 1 == rows,
                        opaque(along)});
    }
  }
}

inline Coord origin_of(const RowShape& shape, const Patch& patch) {
  return {shape.origin[0] + patch.plane, shape.origin[1] + patch.rows.begin, shape.origin[2]};
}

/// Calls `update(x)` for each vector of sites in a patch. `shape` is that of any of its arrays of
/// T. A kernel that serves only one number of dimensions compiles faster if it gives `kDims`.
template <int kDims = 0, class T = double, class Update>
HWY_INLINE void for_each_vector(const RowShape& shape, const Patch& patch, const Update& update) {
  constexpr Index kLanes = RealVector<T>::kLanes;
  if constexpr (kDims == 0) {
    if (shape.axis[RowShape::kPlanes] >= 0) return for_each_vector<3, T>(shape, patch, update);
    if (shape.axis[RowShape::kRows] >= 0) return for_each_vector<2, T>(shape, patch, update);
    for_each_vector<1, T>(shape, patch, update);
  } else if constexpr (kLanes == 1) {  // without vector instructions, a quick build matters more
    for_each_vector_in_rows<T>(kDims, origin_of(shape, patch), patch.rows.count(), patch.sites,
                               shape.length(), update);
  } else {
    const Coord origin = origin_of(shape, patch);
    const Index rows = patch.rows.count();
    const Range sites = patch.sites;
    const Index last = (shape.length() - 1) & -kLanes;
    const Index inner_end = HWY_MIN(sites.end, last);
    const auto lanes = SitesOf<T>::end_lanes(shape.length() - last);
    for (Index row = 0; row < rows; ++row) {
      const bool is_last_row = row + 1 == rows;
      Index along = sites.begin;
      if (along == 0 && last > 0) {
        update(SitesOf<T>{kDims, false, true, lanes, origin, row, is_last_row, 0});
        along = kLanes;
      }
      for (; along < inner_end; along += kLanes) {
        update(SitesOf<T>{kDims, false, false, lanes, origin, row, is_last_row, along});
      }
      if (sites.end > last) {
        update(SitesOf<T>{kDims, true, last == 0, lanes, origin, row, is_last_row, last});
      }
    }
  }
}

/// The same for a kernel that runs seldom. It has one copy of `update` in place of nine, so it
/// compiles much faster and runs somewhat slower.
template <class Update>
HWY_INLINE void for_each_vector_compactly(const RowShape& shape, const Patch& patch,
                                          const Update& update) {
  for_each_vector_in_rows<double>(shape.axis[RowShape::kSites] + 1, origin_of(shape, patch),
                                  patch.rows.count(), patch.sites, shape.length(), update);
}

/// Where a view finds the real numbers of a site: they are the components of one field of the
/// array, or (as for the scalars) consecutive fields of one component each.
enum class PartsAre { kComponents, kFields };

/// What the two views share. V is a RealVector, or a type of site_algebra-inl.hpp made of them.
template <class V>
struct ValueLayout {
  template <class W>
  static auto part_of() {
    if constexpr (HasParts<W>) {
      return std::type_identity<typename W::Part>();
    } else {
      return std::type_identity<W>();
    }
  }
  using R = typename decltype(part_of<V>())::type;
  using T = typename R::Number;
  static constexpr int kParts = sizeof(V) / sizeof(R);  // NOLINT(bugprone-sizeof-expression)

  static HWY_INLINE R& part(V& value, [[maybe_unused]] int n) {
    if constexpr (HasParts<V>) {
      return value.parts[n];
    } else {
      return value;
    }
  }

  /// From the start of a row to one real number of the sites x.
  static HWY_INLINE Index offset(const SitesOf<T>& x, int number, Index pitch) {
    return number == 0 ? x.along : opaque(number * pitch + x.along);
  }

  static HWY_INLINE V load(const T* row, Index pitch, const SitesOf<T>& x, int entry) {
    V value;
#pragma GCC unroll 4
    for (int n = 0; n < kParts; ++n) {
      part(value, n) = R::load(row + offset(x, entry * kParts + n, pitch));
    }
    return value;
  }

  static HWY_INLINE void prefetch(const T* row, const SitesOf<T>& x, int entries) {
    const int numbers = entries * kParts;
    const T* const first = opaque(row + numbers * x.along);
    for (Index i = 0; i < numbers * R::kLanes; i += kCacheLine / sizeof(T)) {
      hwy::Prefetch(first + i);
    }
  }
};

/// Reads and writes an array at x. A site may hold several values, its entries: `e(x, j)` is the
/// electric field along j.
template <class V>
class LocalView {
 public:
  using Layout = ValueLayout<V>;
  using T = typename Layout::T;

  /// A view of a constant array must only be read.
  HWY_INLINE LocalView(const RowArray<T>& array, const Patch& patch, Index field = 0,
                       PartsAre parts = PartsAre::kComponents)
      : first_row_(const_cast<T*>(array.row(field, patch.plane, patch.rows.begin))),
        row_stride_(array.shape().row_stride),
        pitch_(parts == PartsAre::kFields ? array.shape().member_stride : array.shape().pitch) {}

  HWY_INLINE V operator()(const SitesOf<T>& x, int entry = 0) const {
    return Layout::load(row(x), pitch_, x, entry);
  }

  /// Leaves the padding at zero.
  HWY_INLINE void set(const SitesOf<T>& x, int entry, V value) {
#pragma GCC unroll 4
    for (int n = 0; n < Layout::kParts; ++n) {
      x.without_padding(Layout::part(value, n))
          .store(row(x) + Layout::offset(x, entry * Layout::kParts + n, pitch_));
    }
  }
  HWY_INLINE void set(const SitesOf<T>& x, V value) { set(x, 0, value); }

  /// Asks for the memory that lies `ahead` numbers further on, such as `Sweep::ahead()`. Called at
  /// every x, it covers rows whose sites hold so many `entries`, as components.
  HWY_INLINE void prefetch(const SitesOf<T>& x, Index ahead, int entries = 1) const {
    Layout::prefetch(row(x) + ahead, x, entries);
  }

 private:
  HWY_INLINE T* row(const SitesOf<T>& x) const { return first_row_ + x.row * row_stride_; }

  T* first_row_;
  Index row_stride_;
  Index pitch_;
};

/// Reads an array at x and at x +- j, also across the edges of the block, where the array's faces
/// must have been exchanged. An antiperiodic array can have only one such view at a time, whose
/// parts are components.
template <class V>
class StencilView {
 public:
  using Layout = ValueLayout<V>;
  using T = typename Layout::T;

  HWY_INLINE explicit StencilView(const Stencil<T>& at)
      : at_(at), plane_pitch_{at.pitch, at.pitch}, row_pitch_{at.pitch, at.pitch} {}

  HWY_INLINE StencilView(const HaloArray<T>& array, const Patch& patch, Index field = 0,
                         PartsAre parts = PartsAre::kComponents)
      : StencilView(array.stencil(field, patch)) {
    if (parts == PartsAre::kComponents || field + 1 == array.members()) return;
    const Stencil<T> next = array.stencil(field + 1, patch);
    at_.pitch = next.centre - at_.centre;
    at_.end_pitch = next.ends[0] - at_.ends[0];
    plane_pitch_ = {next.planes[0] - at_.planes[0], next.planes[1] - at_.planes[1]};
    row_pitch_ = {next.rows[0] - at_.rows[0], next.rows[1] - at_.rows[1]};
  }

  HWY_INLINE V operator()(const SitesOf<T>& x, int entry = 0) const {
    return Layout::load(row(x), at_.pitch, x, entry);
  }

  HWY_INLINE V operator()(const typename SitesOf<T>::Shifted& shifted, int entry = 0) const {
    const SitesOf<T>& x = shifted.x;
    const int side = shifted.side;
    if (shifted.direction == RowShape::kPlanes) {
      return Layout::load(at_.planes[side] + x.row * at_.row_stride, plane_pitch_[side], x, entry);
    }
    if (shifted.direction == RowShape::kRows) {
      const bool leaves_patch = side == 0 ? x.row == 0 : x.is_last_row;
      return Layout::load(leaves_patch ? at_.rows[side] : row(x) + (2 * side - 1) * at_.row_stride,
                          leaves_patch ? row_pitch_[side] : at_.pitch, x, entry);
    }
    V value;
#pragma GCC unroll 4
    for (int n = 0; n < Layout::kParts; ++n) {
      Layout::part(value, n) = along_row(x, side, entry * Layout::kParts + n);
    }
    return value;
  }

  /// The sum over all axes j of the values at x - j and x + j.
  HWY_INLINE V sum_of_neighbours(const SitesOf<T>& x, int entry = 0) const {
    const int last = x.dims - 1;
    V sum = (*this)(x - last, entry) + (*this)(x + last, entry);
    if (last > 0) sum += (*this)(x - (last - 1), entry) + (*this)(x + (last - 1), entry);
    if (last > 1) sum += (*this)(x - 0, entry) + (*this)(x + 0, entry);
    return sum;
  }

  /// See LocalView.
  HWY_INLINE void prefetch(const SitesOf<T>& x, Index ahead, int entries = 1) const {
    Layout::prefetch(row(x) + ahead, x, entries);
  }

 private:
  using R = typename Layout::R;

  HWY_INLINE const T* row(const SitesOf<T>& x) const { return at_.centre + x.row * at_.row_stride; }

  HWY_INLINE R along_row(const SitesOf<T>& x, int side, int number) const {
    const T* here = row(x) + Layout::offset(x, number, at_.pitch);
#if HWY_TARGET <= HWY_AVX3
    const R inside = side == 0
                         ? shifted_lanes<R::kLanes - 1>(R::load(here - R::kLanes), R::load(here))
                         : shifted_lanes<1>(R::load(here), R::load(here + R::kLanes));
#else
    const R inside = R::load_unaligned(here + 2 * side - 1);
#endif
    if (!(side == 0 ? x.starts_row : x.ends_row)) return inside;
    const R outside =
        at_.end_sign * at_.ends[side][x.row * at_.end_stride + number * at_.end_pitch];
    return side == 0 ? where(x.lanes.is_first, outside, inside)
                     : where(x.lanes.is_before_last, inside, outside);
  }

  Stencil<T> at_;
  std::array<Index, 2> plane_pitch_;  // between the parts of a value in `at_.planes`
  std::array<Index, 2> row_pitch_;    // and in `at_.rows`
};

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
