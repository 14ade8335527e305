#pragma once

#include "lattice/process_grid.hpp"
#include "lattice/row_array.hpp"

namespace diracsea {

/// Makes fields constant along the lattice's uniform axes, to the last bit and on any layout. The
/// calls are collective over `grid.along_uniform()`, and do nothing where no axis is uniform.
class UniformAxes {
 public:
  explicit UniformAxes(const ProcessGrid& grid) : grid_(grid) {}

  /// Replaces each value by the mean along those axes.
  void average(Field& field);
  void average(RowArray<double>& array);
  /// Replaces each value by the one where the coordinates along those axes are 0. Unlike a mean,
  /// that changes no bit of a field which is constant already.
  void copy_first(Field& field);
  void copy_first(RowArray<double>& array);

 private:
  enum class Take { kMean, kFirst };

  void level(Take take, Field& field);
  void level(Take take, RowArray<double>& array);
  /// `row_of(layer, plane, row)` points to a row of one of the `layers` real fields.
  template <class RowOfLayer>
  void level(Take take, const RowShape& shape, Index layers, const RowOfLayer& row_of);

  const ProcessGrid& grid_;
  Field slab_;  // for each layer, the block without its uniform axes
};

}  // namespace diracsea
