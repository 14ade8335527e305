#pragma once

#include <vector>

#include "lattice/random.hpp"

namespace diracsea {

/// Whether `scatter` finds room for `count` points that lie at least `distance` apart.
bool has_room(const Geometry& geometry, Index count, double distance);

/// How far apart scattered points are kept.
struct Clearance {
  double wanted;   // where the box is roomy
  double relaxed;  // a box too full for this gets a shaken crystal, as wide as it allows
  double least;    // `has_room` must hold for it
};

/// Points at random places in the periodic box. Uses the draws of `random` from 1 on.
std::vector<Point> scatter(const Geometry& geometry, Index count, const Clearance& clearance,
                           const Random& random);

}  // namespace diracsea
