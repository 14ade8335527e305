#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "lattice/geometry.hpp"

namespace diracsea {

inline constexpr Index kCacheLine = 64;

/// A block as planes of rows of sites. The lattice's last axis runs along the rows; fewer
/// dimensions have one plane, or one row, so one walk serves them all.
struct RowShape {
  static constexpr int kPlanes = 0;
  static constexpr int kRows = 1;
  static constexpr int kSites = 2;

  /// `reals` numbers of `real_bytes` each at every site.
  RowShape(const Block& block, int dims, int reals, int real_bytes);

  Index length() const { return extent[kSites]; }
  Index offset(Index plane, Index row) const { return plane * plane_stride + row * row_stride; }
  /// The row's first site in a Field.
  Index site(Index plane, Index row) const { return (plane * extent[kRows] + row) * length(); }

  template <class Visit>
  void each_row(Visit&& visit) const {
    for (Index plane = 0; plane < extent[kPlanes]; ++plane) {
      for (Index row = 0; row < extent[kRows]; ++row) visit(plane, row);
    }
  }

  std::array<int, 3> axis{};  // the lattice's axis in each direction; negative for none
  Coord origin{0, 0, 0};
  Coord extent{1, 1, 1};
  int components;
  int value_bytes;
  Index lanes;
  Index pitch;  // between the components of a row; whole vectors, padded with zeros
  Index row_stride;
  Index plane_stride;
  Index member_stride;
};

/// Zeroed memory for vectors, which may be read one vector beyond either end.
class AlignedBytes {
 public:
  explicit AlignedBytes(std::size_t count);
  AlignedBytes(AlignedBytes&&) noexcept = default;
  AlignedBytes& operator=(AlignedBytes&&) noexcept = default;

  std::byte* data() const { return data_; }

 private:
  std::shared_ptr<std::byte> memory_;
  std::byte* data_;
};

/// Several fields of one shape, in the order [field][plane][row][component][site]. `members` is
/// their number, as each is a member of the ensemble in the fermions' arrays.
template <class T>
class RowArray {
 public:
  RowArray(const Block& block, int dims, int components, Index members = 1)
      : shape_(block, dims, components, sizeof(T)),
        members_(members),
        memory_(members * shape_.member_stride * sizeof(T)) {}

  const RowShape& shape() const { return shape_; }
  Index members() const { return members_; }

  std::span<T> values() { return {row(0, 0, 0), size()}; }
  std::span<const T> values() const { return {row(0, 0, 0), size()}; }

  T* row(Index member, Index plane, Index row) { return locate(member, plane, row); }
  const T* row(Index member, Index plane, Index row) const { return locate(member, plane, row); }

  /// Sets one component of a field to `value(index into a Field)`.
  template <class Value>
  void fill(Index member, int component, Value&& value) {
    each_site(member, component, [&](Index site, T& held) { held = static_cast<T>(value(site)); });
  }

  /// Calls `take(index into a Field, value)` for one component of a field.
  template <class Take>
  void read(Index member, int component, Take&& take) const {
    each_site(member, component, [&](Index site, T held) { take(site, held); });
  }

 private:
  std::size_t size() const { return members_ * shape_.member_stride; }

  T* locate(Index member, Index plane, Index row) const {
    return reinterpret_cast<T*>(memory_.data()) + member * shape_.member_stride +
           shape_.offset(plane, row);
  }

  template <class Visit>
  void each_site(Index member, int component, Visit&& visit) const {
    const Index length = shape_.length();
    shape_.each_row([&](Index plane, Index row) {
      T* held = locate(member, plane, row) + component * shape_.pitch;
      const Index first = shape_.site(plane, row);
      for (Index x = 0; x < length; ++x) visit(first + x, held[x]);
    });
  }

  RowShape shape_;
  Index members_;
  AlignedBytes memory_;
};

}  // namespace diracsea
