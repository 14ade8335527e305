#pragma once

#include <memory>
#include <span>

#include "lattice/process_grid.hpp"

namespace diracsea {

/// A copy of a periodic field with one layer of its neighbours' sites, corners included. It serves
/// starts and observables; the time loop uses RowArray and Halo.
class GhostedField {
 public:
  /// Collective over `grid.domain()`.
  GhostedField(const ProcessGrid& grid, const Field& field);

  /// Where the site with global coordinates `x` is; `x` may lie one site outside the block.
  Index place(const Coord& x) const {
    return x[0] * stride_[0] + x[1] * stride_[1] + x[2] * stride_[2] + shift_;
  }
  Index stride(int axis) const { return stride_[axis]; }
  /// Sites along the last axis follow each other in memory.
  const double& operator[](Index place) const { return values_[place]; }

 private:
  void fill_ghosts(const ProcessGrid& grid, Block filled, int axis);

  Coord stride_{};
  Index shift_ = 0;
  std::unique_ptr<double[]> values_;  // not a vector, which would be zeroed first
};

}  // namespace diracsea
