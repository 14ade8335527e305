#pragma once

#include <vector>

#include "lattice/random.hpp"

namespace diracsea {

/// Whether `scatter` finds room for `count` points that lie at least `distance` apart.
bool has_room(const Geometry& geometry, Index count, double distance);

/// The least distance between scattered points. A fuller box gets a smaller one.
struct Clearance {
  double wanted;   // used where the box has room for it
  double relaxed;  // the smallest for random placement; below it, points start on a crystal
  double least;    // never undercut; the caller checks it with `has_room`
};

/// `count` points at random places in the periodic box, kept apart by `clearance`. Where the box is
/// too full for random placement, they lie on a regular crystal with random displacements. The
/// draws of `random` numbered 1 and above are used, so draw 0 is left for the caller.
std::vector<Point> scatter(const Geometry& geometry, Index count, const Clearance& clearance,
                           const Random& random);

}  // namespace diracsea
