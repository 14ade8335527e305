#include "lattice/uniform_axes.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>

namespace diracsea {

void UniformAxes::average(Field& field) { level(Take::kMean, field); }
void UniformAxes::average(RowArray<double>& array) { level(Take::kMean, array); }
void UniformAxes::copy_first(Field& field) { level(Take::kFirst, field); }
void UniformAxes::copy_first(RowArray<double>& array) { level(Take::kFirst, array); }

template <class RowOfLayer>
void UniformAxes::level(Take take, const RowShape& shape, Index layers, const RowOfLayer& row_of) {
  const Geometry& geometry = grid_.geometry();
  if (!geometry.has_uniform_axes()) return;
  std::array<bool, 3> is_uniform{};  // by direction: planes, rows, sites
  Coord kept = shape.extent;
  for (int direction = 0; direction < 3; ++direction) {
    is_uniform[direction] = shape.axis[direction] >= 0 && geometry.uniform[shape.axis[direction]];
    if (is_uniform[direction]) kept[direction] = 1;
  }
  const auto each_row = [&](const auto& visit) {
    for (Index layer = 0; layer < layers; ++layer) {
      shape.each_row([&](Index plane, Index row) {
        const Index slab_plane = layer * kept[0] + (is_uniform[0] ? 0 : plane);
        const Index slab_row = slab_plane * kept[1] + (is_uniform[1] ? 0 : row);
        visit(plane, row, row_of(layer, plane, row), &slab_[slab_row * kept[2]]);
      });
    }
  };
  const auto counts = [&](int direction, Index at) {
    return take == Take::kMean || !is_uniform[direction] || shape.origin[direction] + at == 0;
  };
  const Index length = shape.length();

  slab_.assign(layers * kept[0] * kept[1] * kept[2], 0);
  each_row([&](Index plane, Index row, const double* values, double* sums) {
    if (!counts(0, plane) || !counts(1, row) || !counts(2, 0)) return;
    if (is_uniform[2]) {
      *sums += take == Take::kMean ? std::reduce(values, values + length) : *values;
    } else {
      std::transform(sums, sums + length, values, sums, std::plus());
    }
  });
  if (grid_.along_uniform().size() > 1) grid_.along_uniform().sum(slab_);
  if (take == Take::kMean) {
    const double fraction =
        static_cast<double>(geometry.slab().sites()) / static_cast<double>(geometry.sites());
    for (double& sum : slab_) sum *= fraction;
  }
  each_row([&](Index /*plane*/, Index /*row*/, double* values, const double* results) {
    if (is_uniform[2]) {
      std::fill_n(values, length, *results);
    } else {
      std::copy_n(results, length, values);
    }
  });
}

void UniformAxes::level(Take take, Field& field) {
  const RowShape shape(grid_.block(), grid_.geometry().dims, 1, sizeof(double));
  level(take, shape, 1,
        [&](Index /*layer*/, Index plane, Index row) { return &field[shape.site(plane, row)]; });
}

void UniformAxes::level(Take take, RowArray<double>& array) {
  const RowShape& shape = array.shape();
  level(take, shape, array.members() * shape.components, [&](Index layer, Index plane, Index row) {
    return array.row(layer / shape.components, plane, row) + layer % shape.components * shape.pitch;
  });
}

}  // namespace diracsea
