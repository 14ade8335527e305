#include "scalar/starts/oscillons.hpp"

#include <fmt/format.h>

#include "scalar/starts/periodic_box.hpp"
#include "scalar/starts/scatter.hpp"

namespace diracsea {
namespace {

/// The frequency and the radius that `auto` gives, in units of the scalar's mass. They are 0.63 and
/// 5.8 when the mass is sqrt(1/2), as in Borsanyi and Hindmarsh's run.
constexpr double kOscillonFrequencyPerMass = 0.63 * std::numbers::sqrt2;
constexpr double kOscillonRadiusTimesMass = OscillonStart::kPaperRadius / std::numbers::sqrt2;
/// A dip is added out to this many radii. Farther out, exp(-r^2 / R^2) is below round-off.
constexpr double kOscillonReach = 6;

struct Dip {
  double radius = 0;
  double amplitude = 0;
  double frequency = 0;
  Point position{};
  Point velocity{};
  double phase = 0;
};

Index oscillon_number(const OscillonStart& start) {
  return start.positions.empty() ? start.count : std::ssize(start.positions);
}

double oscillon_radius(const OscillonStart& start, const TermContext& context) {
  return start.radius ? *start.radius : kOscillonRadiusTimesMass / context.mass_for("radius");
}

/// The default radius is a fixed length, which suits a scalar mass near 1. Refuses or warns where
/// it does not suit the box, the spacing or the mass, as happens when the input uses other units.
void check_default_radius(const TermContext& context) {
  constexpr double kRadius = OscillonStart::kPaperRadius;
  constexpr double kTolerated = 5;
  const double mass = context.potential.mass();
  const double ratio = mass > 0 ? kRadius * mass / kOscillonRadiusTimesMass : 1;
  const std::string fix = "Give `radius`, or `auto` to follow the scalar's mass.";
  if (2 * kRadius > shortest_length(context.geometry)) {
    context.refuse("radius", fmt::format("the default of {} does not fit a box of length {:g}. {}",
                                         kRadius, shortest_length(context.geometry), fix));
  }
  if (kRadius < context.geometry.spacing) {
    context.warn("radius", fmt::format("the default of {} is less than the lattice spacing. {}",
                                       kRadius, fix));
  } else if (ratio > kTolerated || ratio < 1 / kTolerated) {
    context.warn("radius", fmt::format("the default of {} is {:.3g} times an oscillon's usual size "
                                       "in this potential. {}",
                                       kRadius, ratio, fix));
  }
}

Dip dip_at_rest(const OscillonStart& start, const TermContext& context) {
  if (!start.amplitude && context.potential.vev() == 0) {
    context.refuse("amplitude",
                   "cannot follow from the potential, whose minimum is at zero; give a number");
  }
  return {.radius = oscillon_radius(start, context),
          .amplitude = start.amplitude.value_or(context.potential.vev()),
          .frequency = start.frequency ? *start.frequency
                                       : kOscillonFrequencyPerMass * context.mass_for("frequency")};
}

/// A velocity of the given speed in an isotropic direction, from two random numbers in [0, 1).
Point random_velocity(double speed, int dims, double first, double second) {
  if (dims == 1) return {first < 0.5 ? -speed : speed, 0, 0};
  const double cos_theta = dims == 3 ? 2 * second - 1 : 0;
  const Complex in_plane =
      std::polar(std::sqrt(1 - cos_theta * cos_theta), 2 * std::numbers::pi * first) * speed;
  return {in_plane.real(), in_plane.imag(), speed * cos_theta};
}

/// Adds -A exp(-r'^2 / R^2) cos(phase + frequency t') and its time derivative, where r' and t'
/// belong to the dip's rest frame. At the offset x from a dip of velocity v, and at t = 0,
///
///     r'^2 = x^2 + (gamma v.x)^2,    t' = -gamma v.x.
void add_dip(const Dip& dip, const TermTarget& target) {
  const Geometry& geometry = target.grid.geometry();
  const double gamma = lorentz_factor(magnitude(dip.velocity, geometry.dims));
  const double reach = kOscillonReach * dip.radius;
  std::array<std::vector<NearSite>, 3> near;
  for (int axis = 0; axis < 3; ++axis) {
    near[axis] = sites_near(geometry, target.grid.block(), axis, dip.position[axis], reach);
    if (near[axis].empty()) return;
  }

  // x^2 and gamma v.x are sums over the axes, and exp(i (phase + frequency t')) is a product. So
  // each axis's term is computed once for each coordinate, rather than once for each site.
  struct AxisTerm {
    Index index_part;
    double r_squared;
    double boosted;  // gamma v.x
    Complex phase_factor;
  };
  std::array<std::vector<AxisTerm>, 3> terms;
  for (int axis = 0; axis < 3; ++axis) {
    for (const auto& [index_part, offset] : near[axis]) {
      const double boosted = gamma * dip.velocity[axis] * offset;
      const double angle = (axis == 0 ? dip.phase : 0) - dip.frequency * boosted;
      terms[axis].push_back({index_part, offset * offset, boosted, std::polar(1.0, angle)});
    }
  }

  const double inverse_radius_squared = 1 / (dip.radius * dip.radius);
  for (const AxisTerm& x : terms[0]) {
    for (const AxisTerm& y : terms[1]) {
      for (const AxisTerm& z : terms[2]) {
        const double boosted = x.boosted + y.boosted + z.boosted;
        const double r_squared = x.r_squared + y.r_squared + z.r_squared + boosted * boosted;
        if (r_squared > reach * reach) continue;
        const Complex wave = -dip.amplitude * std::exp(-inverse_radius_squared * r_squared) *
                             x.phase_factor * y.phase_factor * z.phase_factor;
        target.add(x.index_part + y.index_part + z.index_part, wave.real(),
                   gamma * (2 * inverse_radius_squared * boosted * wave.real() -
                            dip.frequency * wave.imag()));
      }
    }
  }
}

}  // namespace

ScalarStart oscillon_start() { return OscillonStart{}; }

config::Keys OscillonStart::keys(const TermKeys& types) {
  using namespace config;
  return {
      key("count", count, Whole{0, 1'000'000}, "how many to place at random"),
      key("radius", radius, OrAuto{kPositive},
          "the profile is exp(-r^2 / radius^2); auto: 4.1 / mass"),
      key("speed", speed, kSpeedKey, "the speed of each, in a random direction")
          .idle_if(!positions.empty() || !velocities.empty(), "positions or velocities are given"),
      key("amplitude", amplitude, OrAuto{kNumber}, "the depth of the dips; auto: vev"),
      key("frequency", frequency, OrAuto{kNotNegative},
          "their angular frequency; auto: from the potential"),
      key("positions", positions, types.points, "one oscillon at each, in place of count"),
      key("velocities", velocities, types.velocities,
          "one for each; empty: `speed` applies, or at rest with `positions`"),
      key("phases", phases, ListOf<double, Number>{},
          "one for each; empty: random, or 0 with `positions`")};
}

void OscillonStart::check(const TermContext& context) const {
  const Geometry& geometry = context.geometry;
  const Index number = oscillon_number(*this);
  if (positions.empty() && context.is_left_out("count")) {
    context.refuse("count", "is missing. Give `count` or `positions`.");
  }
  if (count != 0) context.require_one_each("positions", positions.size(), count, "oscillons");
  context.require_one_each("velocities", velocities.size(), number, "oscillons");
  context.require_one_each("phases", phases.size(), number, "oscillons");
  for (const Point& velocity : velocities) {
    context.require_slower_than_light("velocities", magnitude(velocity, geometry.dims));
  }
  if (number == 0) return;
  if (context.is_left_out("radius")) check_default_radius(context);
  const double size = oscillon_radius(*this, context);
  context.require_fit("radius", size, shortest_length(geometry));
  dip_at_rest(*this, context);
  if (!positions.empty() || has_room(geometry, count, 2 * size)) return;

  // Find by bisection the largest count that fits, for the message.
  Index fitting = 1;
  for (Index too_many = count; too_many - fitting > 1;) {
    const Index middle = fitting + (too_many - fitting) / 2;
    (has_room(geometry, middle, 2 * size) ? fitting : too_many) = middle;
  }
  context.refuse("count", fmt::format("{} oscillons of radius {:g} do not fit the box without "
                                      "overlap; give at most {}, or enlarge the lattice",
                                      count, size, fitting));
}

void OscillonStart::add(const TermContext& context, const TermTarget& target) const {
  const Index number = oscillon_number(*this);
  if (number == 0) return;
  const bool is_gas = positions.empty();
  Dip dip = dip_at_rest(*this, context);
  const Clearance clearance{4 * dip.radius, 3 * dip.radius, 2 * dip.radius};
  const std::vector<Point> places =
      is_gas ? scatter(context.geometry, number, clearance, target.random) : positions;
  for (Index i = 0; i < number; ++i) {
    dip.position = places[i];
    if (is_gas) {
      const auto uniform = target.random.uniform(i);
      dip.phase = 2 * std::numbers::pi * uniform[0];
      dip.velocity = random_velocity(speed, context.geometry.dims, uniform[1], uniform[2]);
    }
    if (!phases.empty()) dip.phase = phases[i];
    if (!velocities.empty()) dip.velocity = velocities[i];
    add_dip(dip, target);
  }
}

}  // namespace diracsea
