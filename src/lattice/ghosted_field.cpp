#include "lattice/ghosted_field.hpp"

#include <algorithm>

#include "lattice/row_window.hpp"

namespace diracsea {

GhostedField::GhostedField(const ProcessGrid& grid, const Field& field) {
  const int dims = grid.geometry().dims;
  Block filled = grid.block();
  Index count = 1;
  for (int axis = dims - 1; axis >= 0; --axis) {
    stride_[axis] = count;
    shift_ += (1 - filled.origin[axis]) * count;
    count *= filled.extent[axis] + 2;
  }
  values_ = std::make_unique_for_overwrite<double[]>(count);

  const Index row_length = filled.extent[dims - 1];
  Block row_starts = filled;
  row_starts.extent[dims - 1] = 1;
  for_each_site(row_starts, [&](Index row, const Coord& x) {
    double* copy = &values_[place(x)];
    std::copy_n(&field[row * row_length], row_length, copy);
    copy[-1] = copy[row_length - 1];  // right unless the axis is split, and cheapest while in cache
    copy[row_length] = copy[0];
  });

  // Each axis passes on the ghosts of those done before it, which fills the corners.
  for (int axis = dims - 1; axis >= 0; --axis) {
    if (axis < dims - 1 || grid.is_split(axis)) fill_ghosts(grid, filled, axis);
    filled.origin[axis] -= 1;
    filled.extent[axis] += 2;
  }
}

void GhostedField::fill_ghosts(const ProcessGrid& grid, Block filled, int axis) {
  const Index first = filled.origin[axis];
  const Index last = first + filled.extent[axis] - 1;
  filled.extent[axis] = 1;
  std::vector<double> face(filled.sites());
  for (const int side : {0, 1}) {
    filled.origin[axis] = side == 0 ? first : last;
    for_each_site(filled, [&](Index i, const Coord& x) { face[i] = values_[place(x)]; });
    pass_face(grid, axis, side, face);
    filled.origin[axis] = side == 0 ? last + 1 : first - 1;
    for_each_site(filled, [&](Index i, const Coord& x) { values_[place(x)] = face[i]; });
  }
}

}  // namespace diracsea
