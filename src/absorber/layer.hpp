#pragma once

#include <array>
#include <vector>

#include "absorber/model.hpp"
#include "lattice/sweep.hpp"

namespace diracsea {

/// Where the absorbing layer lies. It damps at the rate
///
///     gamma(x) = rate * profile(x)        profile = sum over its axes of (1 - distance / width)^2
///
/// An axis counts only where the distance to the box's nearer face is below the width. The first
/// site of an axis lies on that face. Nothing here communicates.
class Layer {
 public:
  Layer(const Geometry& geometry, const AbsorberModel& model);

  double rate() const { return rate_; }
  /// The profile's term for one direction of `shape`, at a position within the block.
  double profile(const RowShape& shape, int direction, Index position) const;
  /// The whole profile at a site of the block.
  double profile(const RowShape& shape, Index plane, Index row, Index x) const {
    return profile(shape, RowShape::kPlanes, plane) + profile(shape, RowShape::kRows, row) +
           profile(shape, RowShape::kSites, x);
  }

  /// Patches that cover each site of the layer on this rank's block, and each of their nearest
  /// neighbours, once. Along the rows they are rounded out to whole vectors.
  std::vector<Patch> patches(const ProcessGrid& grid, const RowShape& shape) const;
  /// The fraction of the lattice's sites that lie in the layer.
  double fraction() const;

 private:
  /// Whether a position along one direction lies in that direction's layer, or next to it.
  bool is_near(const RowShape& shape, int direction, Index position) const;
  /// The profile's term for an axis, at a position that may lie one site beyond the lattice.
  double term(int axis, Index position) const;

  Geometry geometry_;
  double width_;
  double rate_;
  std::array<bool, 3> is_on_axis_{};
};

/// exp(-gamma time) on this rank's block. Since gamma is a sum over the axes, that is the product
/// of one factor for each direction.
template <class T>
struct Decay {
  Decay(const Layer& layer, const RowShape& shape, double time);

  std::array<std::vector<T>, 3> along;  // that of the sites is padded with ones, as a row is
};

extern template struct Decay<float>;
extern template struct Decay<double>;

}  // namespace diracsea
