#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "lattice/geometry.hpp"

// Distances in the periodic box. An axis with only one site is ignored: fields do not depend on it.
namespace diracsea {

inline double lorentz_factor(double speed) { return 1 / std::sqrt(1 - speed * speed); }

/// The Euclidean length of the vector's first `dims` components.
inline double magnitude(const Point& vector, int dims) {
  return std::hypot(vector[0], dims > 1 ? vector[1] : 0, dims > 2 ? vector[2] : 0);
}

/// x modulo `period`, in [0, period). Rounding can also give `period` itself.
inline double wrapped(double x, double period) {
  const double rest = std::fmod(x, period);
  return rest < 0 ? rest + period : rest;
}

/// The shortest side of the box, among the axes that have more than one site.
inline double shortest_length(const Geometry& geometry) {
  Index sites = std::ranges::max(geometry.size);
  for (const Index size : geometry.size) {
    if (size > 1) sites = std::min(sites, size);
  }
  return static_cast<double>(sites) * geometry.spacing;
}

inline Point box_centre(const Geometry& geometry) {
  return {geometry.length(0) / 2, geometry.length(1) / 2, geometry.length(2) / 2};
}

/// One coordinate of a site near some centre. The site's index in a Field is the sum of
/// `index_part` over the three axes.
struct NearSite {
  Index index_part;  // the coordinate within the block, times the stride of its axis
  double offset;     // the signed distance from the centre, or from a periodic image of it
};

/// The coordinates of this rank's block along `axis` that lie within `reach` of `centre`. A
/// coordinate appears once for each periodic image of the centre that is near it. The images come
/// in the same order however the lattice is split among ranks, so sums over them round the same
/// way.
inline std::vector<NearSite> sites_near(const Geometry& geometry, const Block& block, int axis,
                                        double centre, double reach) {
  const Index size = geometry.size[axis];
  if (size == 1) return {{0, 0}};
  Index stride = 1;
  for (int later = axis + 1; later < 3; ++later) stride *= block.extent[later];
  centre = wrapped(centre, geometry.length(axis));
  const auto first = static_cast<Index>(std::ceil((centre - reach) / geometry.spacing));
  const auto last = static_cast<Index>(std::floor((centre + reach) / geometry.spacing));
  std::vector<NearSite> sites;
  for (Index start = block.origin[axis] + (first / size - 1) * size; start <= last; start += size) {
    const Index end = std::min(last + 1, start + block.extent[axis]);
    for (Index x = std::max(first, start); x < end; ++x) {
      sites.push_back({(x - start) * stride, static_cast<double>(x) * geometry.spacing - centre});
    }
  }
  return sites;
}

}  // namespace diracsea
