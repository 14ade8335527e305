#include "scalar/starts/walls.hpp"

#include <fmt/format.h>

#include "potential/vacua.hpp"
#include "scalar/starts/periodic_box.hpp"
#include "scalar/starts/waves.hpp"

namespace diracsea {
namespace {

/// A wall is added out to this many widths. Farther out, tanh is 1 to round-off.
constexpr double kWallReach = 19;

/// The minimum of the potential next to the one at vev. The field has this value outside the
/// bubble, and outside each pair of flat walls.
double outer_vacuum(const TermContext& context) {
  if (const auto found = neighbouring_vacuum(context.potential)) return *found;
  context.refuse("type", "walls need a potential with two minima, such as a quartic with mu2 < 0");
}

double wall_width(const WallStart& start, const TermContext& context) {
  return start.width ? *start.width : 2 / context.mass_for("width");
}

double bubble_radius(const WallStart& start, const Geometry& geometry) {
  return start.radius.value_or(shortest_length(geometry) / 4);
}

struct PlanarWall {
  double position;
  double velocity;
};

/// The flat walls, sorted by position. Each is moved by whole periods to lie less than one box
/// length above the lowest.
std::vector<PlanarWall> planar_walls(const WallStart& start, double length) {
  const std::vector<double> positions =
      start.positions.empty() ? std::vector{length / 4, 3 * length / 4} : start.positions;
  const double lowest = std::ranges::min(positions);
  std::vector<PlanarWall> walls;
  walls.reserve(positions.size());
  for (std::size_t i = 0; i < positions.size(); ++i) {
    walls.push_back({wrapped(lowest, length) + wrapped(positions[i] - lowest, length),
                     start.velocities.empty() ? 0 : start.velocities[i]});
  }
  std::ranges::sort(walls, {}, &PlanarWall::position);
  return walls;
}

/// A sum of wall profiles at one site, and its time derivative. Each rises or falls by 1.
struct WallStep {
  double value = 0;
  double rate = 0;

  /// Adds sign * tanh(gamma (distance - velocity t) / width) / 2 at t = 0, where `distance` is the
  /// site's coordinate minus the wall's.
  void add(double sign, double distance, double velocity, double width) {
    const double steepness = lorentz_factor(velocity) / width;
    const double profile = std::tanh(steepness * distance);
    value += sign * profile / 2;
    rate -= sign * velocity * steepness * (1 - profile * profile) / 2;
  }
};

void add_planar_walls(const WallStart& start, double width, double height,
                      const TermTarget& target) {
  const Geometry& geometry = target.grid.geometry();
  const Block& block = target.grid.block();
  const double length = geometry.length(start.axis);
  const std::vector<PlanarWall> walls = planar_walls(start, length);
  const int images = 2 + static_cast<int>(kWallReach * width / length);
  std::vector<WallStep> profile(block.extent[start.axis]);
  for (Index i = 0; i < std::ssize(profile); ++i) {
    const double x = static_cast<double>(block.origin[start.axis] + i) * geometry.spacing;
    for (int image = -images; image <= images; ++image) {
      double sign = 1;
      for (const PlanarWall& wall : walls) {
        profile[i].add(sign, x - wall.position + image * length, wall.velocity, width);
        sign = -sign;
      }
    }
  }
  for_each_site(block, [&](Index site, const Coord& x) {
    const WallStep& step = profile[x[start.axis] - block.origin[start.axis]];
    target.add(site, height * step.value, height * step.rate);
  });
}

void add_bubble(const WallStart& start, double width, double height, const TermTarget& target) {
  const Geometry& geometry = target.grid.geometry();
  const Point centre = start.centre.value_or(box_centre(geometry));
  const double radius = bubble_radius(start, geometry);
  const double reach = radius + kWallReach * width;
  std::array<std::vector<NearSite>, 3> near;
  for (int axis = 0; axis < 3; ++axis) {
    near[axis] = sites_near(geometry, target.grid.block(), axis, centre[axis], reach);
  }
  for (const NearSite& x : near[0]) {
    for (const NearSite& y : near[1]) {
      for (const NearSite& z : near[2]) {
        const double r = std::sqrt(x.offset * x.offset + y.offset * y.offset + z.offset * z.offset);
        if (r > reach) continue;
        // Both walls on a diameter, at -radius and +radius, so that there is no cusp at r = 0.
        WallStep step;
        step.add(1, r + radius, -start.speed, width);
        step.add(-1, r - radius, start.speed, width);
        target.add(x.index_part + y.index_part + z.index_part, height * step.value,
                   height * step.rate);
      }
    }
  }
}

void check_planar_walls(const WallStart& start, const TermContext& context) {
  const Geometry& geometry = context.geometry;
  if (start.axis < 0 || start.axis >= geometry.dims) {
    context.refuse("axis",
                   fmt::format("the lattice has no axis {}; they count from 0", start.axis));
  }
  if (start.positions.size() % 2 != 0) {
    context.refuse("positions", "a periodic box holds an even number of walls; add or drop one");
  }
  const Index count = start.positions.empty() ? 2 : std::ssize(start.positions);
  context.require_one_each("velocities", start.velocities.size(), count, "walls");
  for (const double velocity : start.velocities) {
    context.require_slower_than_light("velocities", velocity);
  }
  const double length = geometry.length(start.axis);
  const std::vector<PlanarWall> walls = planar_walls(start, length);
  if (std::ranges::adjacent_find(walls, {}, &PlanarWall::position) != walls.end()) {
    context.refuse("positions", "two walls lie at the same place of the periodic box; move one");
  }
  context.require_fit("width", wall_width(start, context), length);
}

}  // namespace

ScalarStart wall_start() { return WallStart{}; }

config::Keys WallStart::keys(const TermKeys& types) {
  using namespace config;
  using enum Shape;
  const bool bubble = shape == kBubble;
  constexpr std::string_view kIsBubble = "the shape is `bubble`";
  constexpr std::string_view kIsPlanar = "the shape is `planar`";
  return {key("shape", shape, Choice<Shape>{{"planar", kPlanar}, {"bubble", kBubble}},
              "flat walls, or one round bubble"),
          key("axis", axis, kAxisKey, "planar: the axis normal to the walls")
              .idle_if(bubble, kIsBubble),
          key("positions", positions, ListOf<double, Number>{},
              "planar: an even number; empty: at 1/4 and 3/4 of the box")
              .idle_if(bubble, kIsBubble),
          key("velocities", velocities, ListOf<double, Number>{kVelocityKey},
              "planar: one each; empty: at rest")
              .idle_if(bubble, kIsBubble),
          key("centre", centre, OrAuto{types.point}, "bubble: its centre; auto: that of the box")
              .idle_if(!bubble, kIsPlanar),
          key("radius", radius, OrAuto{kPositive}, "bubble: its radius; auto: a quarter of the box")
              .idle_if(!bubble, kIsPlanar),
          key("speed", speed, kVelocityKey, "bubble: its wall's speed outwards")
              .idle_if(!bubble, kIsPlanar),
          key("width", width, OrAuto{kPositive},
              "the profile is tanh(distance / width); auto: 2 / mass")};
}

void WallStart::check(const TermContext& context) const {
  outer_vacuum(context);
  if (shape == Shape::kPlanar) {
    check_planar_walls(*this, context);
    return;
  }
  const double box = shortest_length(context.geometry);
  context.require_fit("radius", bubble_radius(*this, context.geometry), box);
  context.require_fit("width", wall_width(*this, context), box);
  context.require_slower_than_light("speed", speed);
}

void WallStart::add(const TermContext& context, const TermTarget& target) const {
  const double outside = outer_vacuum(context);
  HomogeneousStart{outside, 0}.add(context, target);
  const auto add_walls = shape == Shape::kPlanar ? add_planar_walls : add_bubble;
  add_walls(*this, wall_width(*this, context), context.potential.vev() - outside, target);
}

}  // namespace diracsea
