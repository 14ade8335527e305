#include "fermion/particles/map_repairs.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "lattice/fft.hpp"

namespace diracsea {

Field mean_of_neighbours(const ProcessGrid& grid, const Field& map) {
  const Geometry& geometry = grid.geometry();
  ComplexField values(map.begin(), map.end());
  Fft fft(grid);
  fft.forward(values);
  for_each_site(grid.block(), [&](Index site, const Coord& k) {
    double sum = 0;
    for (int axis = 0; axis < geometry.dims; ++axis) {
      sum += std::cos(geometry.momentum(axis, k[axis]) * geometry.spacing);
    }
    values[site] *= sum / geometry.dims;
  });
  fft.backward(values);
  Field means(map.size());
  // Round-off must not make a density negative.
  std::ranges::transform(values, means.begin(), [](Complex z) { return std::max(z.real(), 0.0); });
  return means;
}

void shift_to_mean(const ProcessGrid& grid, double mean, Field& map) {
  const double sum = grid.domain().sum(std::reduce(map.begin(), map.end()));
  const double shift = mean - sum / static_cast<double>(grid.geometry().sites());
  for (double& value : map) value += shift;
}

// The result is max(map - threshold, 0). Each round finds the threshold that gives the right mean
// if only the sites above the last threshold count.
void make_nearest_density(const ProcessGrid& grid, double mean, Field& map) {
  const double total = std::max(mean, 0.0) * static_cast<double>(grid.geometry().sites());
  double threshold = std::numeric_limits<double>::lowest();
  while (true) {
    std::array<double, 2> above{};  // sites, and their sum
    for (const double value : map) {
      if (value <= threshold) continue;
      above[0] += 1;
      above[1] += value;
    }
    grid.domain().sum(above);
    const double next = above[0] > 0 ? (above[1] - total) / above[0] : threshold;
    if (!(next > threshold)) break;
    threshold = next;
  }
  for (double& value : map) value = std::max(value - threshold, 0.0);
}

}  // namespace diracsea
