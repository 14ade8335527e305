#include "scalar/starts/scatter.hpp"

#include <algorithm>
#include <limits>
#include <optional>

namespace diracsea {
namespace {

/// A regular arrangement of points that fills the periodic box: either all nodes of a rectangular
/// grid, or only those with an even sum of coordinates, like one colour of a chessboard. The second
/// gives the densest packings: triangular in two dimensions, face-centred cubic in three.
struct Crystal {
  Coord nodes{1, 1, 1};
  bool is_chessboard = false;

  Index points() const { return nodes[0] * nodes[1] * nodes[2] / (is_chessboard ? 2 : 1); }
  double step(const Geometry& geometry, int axis) const {
    return geometry.length(axis) / static_cast<double>(nodes[axis]);
  }

  /// The least distance between two of its points.
  double distance(const Geometry& geometry) const {
    double least = std::numeric_limits<double>::infinity();
    for (int axis = 0; axis < 3; ++axis) {
      if (nodes[axis] == 1) continue;
      const double along = step(geometry, axis);
      if (!is_chessboard) {
        least = std::min(least, along);
        continue;
      }
      if (nodes[axis] > 2) least = std::min(least, 2 * along);
      for (int other = 0; other < axis; ++other) {
        if (nodes[other] > 1) least = std::min(least, std::hypot(along, step(geometry, other)));
      }
    }
    return least;
  }
};

/// Of all crystals with at least `count` points, the one whose nearest neighbours are farthest
/// apart. Empty if even these are closer than `least`.
std::optional<Crystal> widest_crystal(const Geometry& geometry, Index count, double least) {
  // Try all numbers of nodes along the two shorter axes. The longest axis then gets the fewest
  // nodes that bring the total up to `count`.
  const auto last =
      static_cast<int>(std::ranges::max_element(geometry.size) - geometry.size.begin());
  const int first = (last + 1) % 3;
  const int second = (last + 2) % 3;
  std::optional<Crystal> best;
  for (const bool is_chessboard : {false, true}) {
    const Index period = is_chessboard ? 2 : 1;  // a periodic chessboard has even sides
    const auto next = [&](Index nodes) { return (nodes / period + 1) * period; };
    const auto is_candidate = [&](int axis, Index nodes) {
      const double repeat = static_cast<double>(period) * geometry.length(axis);
      return nodes == 1 || (geometry.size[axis] > 1 && nodes <= period * count &&
                            repeat >= least * static_cast<double>(nodes));
    };
    for (Index rows = 1; is_candidate(first, rows); rows = next(rows)) {
      for (Index columns = 1; is_candidate(second, columns); columns = next(columns)) {
        if (is_chessboard && rows * columns == 1) continue;
        Crystal crystal{.is_chessboard = is_chessboard};
        crystal.nodes[first] = rows;
        crystal.nodes[second] = columns;
        crystal.nodes[last] = next((period * count - 1) / (rows * columns));
        if (crystal.distance(geometry) < least) continue;
        least = crystal.distance(geometry);
        best = crystal;
      }
    }
  }
  return best;
}

/// A set of points that are at least `clearance` apart. The box is divided into cells at least that
/// wide, each with a linked list of its points, so a new point is compared only with those in its
/// own and the adjacent cells.
class SpacedPoints {
 public:
  SpacedPoints(const Geometry& geometry, double clearance, double cell_width)
      : geometry_(geometry), clearance_(clearance) {
    for (int axis = 0; axis < 3; ++axis) {
      const auto cells = static_cast<Index>(geometry.length(axis) / cell_width);
      cells_[axis] = std::clamp<Index>(cells, 1, geometry.size[axis]);
    }
    newest_.assign(cells_[0] * cells_[1] * cells_[2], kNone);
  }

  bool try_add(const Point& point) {
    Coord home{};
    Block around;
    for (int axis = 0; axis < 3; ++axis) {
      const auto cells = static_cast<double>(cells_[axis]);
      home[axis] = static_cast<Index>(point[axis] / geometry_.length(axis) * cells);
      around.origin[axis] = home[axis] + cells_[axis] - 1;
      around.extent[axis] = std::min<Index>(cells_[axis], 3);
    }
    bool is_clear = true;
    for_each_site(around, [&](Index, const Coord& cell) {
      for (Index i = is_clear ? newest(cell) : kNone; is_clear && i != kNone; i = older_[i]) {
        is_clear = are_apart(point, points_[i]);
      }
    });
    if (!is_clear) return false;
    older_.push_back(newest(home));
    newest(home) = std::ssize(points_);
    points_.push_back(point);
    return true;
  }

  const std::vector<Point>& points() const { return points_; }

 private:
  static constexpr Index kNone = -1;

  Index& newest(const Coord& cell) {
    return newest_[(cell[0] % cells_[0] * cells_[1] + cell[1] % cells_[1]) * cells_[2] +
                   cell[2] % cells_[2]];
  }

  bool are_apart(const Point& a, const Point& b) const {
    double square = 0;
    for (int axis = 0; axis < geometry_.dims; ++axis) {
      const double direct = std::abs(a[axis] - b[axis]);
      const double gap = std::min(direct, geometry_.length(axis) - direct);
      square += gap * gap;
    }
    return square >= clearance_ * clearance_;
  }

  Geometry geometry_;
  double clearance_;
  Coord cells_{};
  std::vector<Point> points_;
  std::vector<Index> newest_;  // the head of each cell's list
  std::vector<Index> older_;   // for each point, the next in its cell's list
};

/// Scales random numbers in [0, 1), one for each axis, to a point in the box.
Point place_in_box(const Geometry& geometry, const std::array<double, 4>& uniform) {
  Point point{};
  for (int axis = 0; axis < geometry.dims; ++axis) {
    if (geometry.size[axis] > 1) point[axis] = uniform[axis] * geometry.length(axis);
  }
  return point;
}

/// Random sequential addition: draws points one by one, and rejects any that lands too near an
/// earlier one. After many rejections in a row, it starts again with a smaller least distance.
/// Returns no points if that distance would fall below `clearance.relaxed`.
std::vector<Point> place_at_random(const Geometry& geometry, Index count,
                                   const Clearance& clearance, const Random& random) {
  // Rejections stay rare enough while the least distance is below these fractions of the mean
  // distance, (volume / count)^(1/d), for d = 1, 2, 3. Balls of that diameter fill 65, 45 and 30 %
  // of the box.
  constexpr std::array<double, 4> kQuickFraction{0, 0.65, 0.757, 0.83};
  constexpr int kMissesThatJam = 2000;
  constexpr double kShrink = 0.93;

  const auto axes = std::ranges::count_if(geometry.size, [](Index size) { return size > 1; });
  if (axes == 0) return {};
  const double mean_distance = geometry.spacing * std::pow(static_cast<double>(geometry.sites()) /
                                                               static_cast<double>(count),
                                                           1 / static_cast<double>(axes));
  double distance = std::min(clearance.wanted, kQuickFraction[axes] * mean_distance);
  for (Index tries = 0; distance >= clearance.relaxed; distance *= kShrink) {
    SpacedPoints placed(geometry, distance, mean_distance);
    for (int misses = 0; misses < kMissesThatJam;) {
      misses = placed.try_add(place_in_box(geometry, random.uniform(tries++, 1))) ? 0 : misses + 1;
      if (std::ssize(placed.points()) == count) return placed.points();
    }
  }
  return {};
}

/// Makes a crystal irregular: shifts all of it by a random vector, keeps `count` of its points
/// chosen at random, and displaces each at random by no more than keeps them `clearance` apart.
std::vector<Point> displace_crystal(const Crystal& crystal, const Geometry& geometry, Index count,
                                    double clearance, const Random& random) {
  const double slack = count == 1 ? 0 : std::max(crystal.distance(geometry) - clearance, 0.0);
  const double largest_shift = slack / std::sqrt(geometry.dims);
  const Point shift = place_in_box(geometry, random.uniform(0, 2));
  std::vector<Point> points;
  Index nodes_left = crystal.points();
  for_each_site({{0, 0, 0}, crystal.nodes}, [&](Index number, const Coord& node) {
    if (crystal.is_chessboard && (node[0] + node[1] + node[2]) % 2 != 0) return;
    const auto uniform = random.uniform(number, 3);
    const auto missing = static_cast<double>(count - std::ssize(points));
    if (uniform[3] >= missing / static_cast<double>(nodes_left--)) return;
    Point& point = points.emplace_back(shift);
    for (int axis = 0; axis < geometry.dims; ++axis) {
      point[axis] += static_cast<double>(node[axis]) * crystal.step(geometry, axis);
      point[axis] = std::fmod(point[axis] + uniform[axis] * largest_shift, geometry.length(axis));
    }
  });
  return points;
}

}  // namespace

bool has_room(const Geometry& geometry, Index count, double distance) {
  if (count > geometry.sites()) return false;
  return count == 0 || widest_crystal(geometry, count, distance).has_value();
}

std::vector<Point> scatter(const Geometry& geometry, Index count, const Clearance& clearance,
                           const Random& random) {
  if (count == 0) return {};
  std::vector<Point> points = place_at_random(geometry, count, clearance, random);
  if (!points.empty()) return points;
  const std::optional<Crystal> crystal = widest_crystal(geometry, count, clearance.least);
  return crystal ? displace_crystal(*crystal, geometry, count, clearance.relaxed, random) : points;
}

}  // namespace diracsea
