#include "scalar/starts/scatter.hpp"

#include <algorithm>
#include <limits>
#include <optional>

namespace diracsea {
namespace {

/// Points on a grid: on all its nodes, or on those of one colour of a chessboard, which gives the
/// triangular and the face-centred packings.
struct Crystal {
  Coord nodes{1, 1, 1};
  bool is_staggered = false;

  Index points() const { return nodes[0] * nodes[1] * nodes[2] / (is_staggered ? 2 : 1); }
  double step(const Geometry& geometry, int axis) const {
    return geometry.length(axis) / static_cast<double>(nodes[axis]);
  }

  /// The least distance between two of its points.
  double distance(const Geometry& geometry) const {
    double least = std::numeric_limits<double>::infinity();
    for (int axis = 0; axis < 3; ++axis) {
      if (nodes[axis] == 1) continue;
      const double along = step(geometry, axis);
      if (!is_staggered) {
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

/// The crystal of `count` or more points that keeps them farthest apart, if that is `least` or
/// more.
std::optional<Crystal> widest_crystal(const Geometry& geometry, Index count, double least) {
  // The longest axis takes as many nodes as the other two leave it to supply.
  const auto last =
      static_cast<int>(std::ranges::max_element(geometry.size) - geometry.size.begin());
  const int first = (last + 1) % 3;
  const int second = (last + 2) % 3;
  std::optional<Crystal> best;
  for (const bool is_staggered : {false, true}) {
    const Index period = is_staggered ? 2 : 1;  // a chessboard closes on even extents only
    const auto next = [&](Index nodes) { return (nodes / period + 1) * period; };
    const auto may_win = [&](int axis, Index nodes) {
      const double repeat = static_cast<double>(period) * geometry.length(axis);
      return nodes == 1 || (geometry.size[axis] > 1 && nodes <= period * count &&
                            repeat >= least * static_cast<double>(nodes));
    };
    for (Index rows = 1; may_win(first, rows); rows = next(rows)) {
      for (Index columns = 1; may_win(second, columns); columns = next(columns)) {
        if (is_staggered && rows * columns == 1) continue;
        Crystal crystal{.is_staggered = is_staggered};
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

/// Points in cells at least as wide as their clearance, so that a new one checks only a few.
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
  std::vector<Index> newest_;  // of each cell
  std::vector<Index> older_;   // the next point of the same cell
};

/// Three uniform numbers as a place in the box.
Point place_in_box(const Geometry& geometry, const std::array<double, 4>& uniform) {
  Point point{};
  for (int axis = 0; axis < geometry.dims; ++axis) {
    if (geometry.size[axis] > 1) point[axis] = uniform[axis] * geometry.length(axis);
  }
  return point;
}

/// Throws points in one by one and drops those that land too near another; empty if it jams.
std::vector<Point> throw_in(const Geometry& geometry, Index count, const Clearance& clearance,
                            const Random& random) {
  // Throwing stays quick up to these fractions of the mean distance, which fill 65, 45 and 30 % of
  // the box with balls in one, two and three dimensions.
  constexpr std::array<double, 4> kQuickFraction{0, 0.65, 0.757, 0.83};
  constexpr int kMissesThatJam = 2000;
  constexpr double kShrink = 0.93;

  const auto axes = std::ranges::count_if(geometry.size, [](Index size) { return size > 1; });
  if (axes == 0) return {};
  const double mean_distance = geometry.spacing * std::pow(static_cast<double>(geometry.sites()) /
                                                               static_cast<double>(count),
                                                           1 / static_cast<double>(axes));
  double distance = std::min(clearance.wanted, kQuickFraction[axes] * mean_distance);
  for (Index thrown = 0; distance >= clearance.relaxed; distance *= kShrink) {
    SpacedPoints placed(geometry, distance, mean_distance);
    for (int misses = 0; misses < kMissesThatJam;) {
      misses = placed.try_add(place_in_box(geometry, random.uniform(thrown++, 1))) ? 0 : misses + 1;
      if (std::ssize(placed.points()) == count) return placed.points();
    }
  }
  return {};
}

/// Shifts a crystal, leaves random nodes empty, and moves each point as far as `clearance` allows.
std::vector<Point> shake(const Crystal& crystal, const Geometry& geometry, Index count,
                         double clearance, const Random& random) {
  const double slack = count == 1 ? 0 : std::max(crystal.distance(geometry) - clearance, 0.0);
  const double play = slack / std::sqrt(geometry.dims);
  const Point shift = place_in_box(geometry, random.uniform(0, 2));
  std::vector<Point> points;
  Index nodes_left = crystal.points();
  for_each_site({{0, 0, 0}, crystal.nodes}, [&](Index number, const Coord& node) {
    if (crystal.is_staggered && (node[0] + node[1] + node[2]) % 2 != 0) return;
    const auto uniform = random.uniform(number, 3);
    const auto missing = static_cast<double>(count - std::ssize(points));
    if (uniform[3] >= missing / static_cast<double>(nodes_left--)) return;
    Point& point = points.emplace_back(shift);
    for (int axis = 0; axis < geometry.dims; ++axis) {
      point[axis] += static_cast<double>(node[axis]) * crystal.step(geometry, axis);
      point[axis] = std::fmod(point[axis] + uniform[axis] * play, geometry.length(axis));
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
  std::vector<Point> points = throw_in(geometry, count, clearance, random);
  if (!points.empty()) return points;
  const std::optional<Crystal> crystal = widest_crystal(geometry, count, clearance.least);
  return crystal ? shake(*crystal, geometry, count, clearance.relaxed, random) : points;
}

}  // namespace diracsea
