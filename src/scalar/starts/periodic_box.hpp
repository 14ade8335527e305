#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "lattice/geometry.hpp"

// Lengths and motion in the periodic box. An axis of one site has no extent for these purposes.
namespace diracsea {

inline double lorentz_factor(double speed) { return 1 / std::sqrt(1 - speed * speed); }

/// The length of the first `dims` components.
inline double magnitude(const Point& vector, int dims) {
  return std::hypot(vector[0], dims > 1 ? vector[1] : 0, dims > 2 ? vector[2] : 0);
}

/// `x` taken into [0, period], the end by rounding only.
inline double wrapped(double x, double period) {
  const double rest = std::fmod(x, period);
  return rest < 0 ? rest + period : rest;
}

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

struct NearSite {
  Index step;     // this coordinate's share of the index into a Field
  double offset;  // from the centre, or from one of its periodic images
};

/// The block's coordinates along `axis` that lie within `reach` of `centre`, once for each image.
/// Their order and offsets do not depend on the block.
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
