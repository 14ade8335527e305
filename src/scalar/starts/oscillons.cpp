#include <fmt/format.h>

#include "scalar/starts/periodic_box.hpp"
#include "scalar/starts/scalar_term.hpp"
#include "scalar/starts/scatter.hpp"

namespace diracsea {
namespace {

/// 0.63 for the paper's potential, whose mass is sqrt(1/2).
constexpr double kOscillonFrequencyPerMass = 0.63 * std::numbers::sqrt2;
/// In radii. Beyond it a dip is below round-off.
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

Dip dip_at_rest(const OscillonStart& start, const TermContext& context) {
  if (!start.amplitude && context.potential.vev() == 0) {
    context.refuse("amplitude",
                   "cannot follow from the potential, whose minimum is at zero; give a number");
  }
  return {.radius = start.radius,
          .amplitude = start.amplitude.value_or(context.potential.vev()),
          .frequency = start.frequency ? *start.frequency
                                       : kOscillonFrequencyPerMass * context.mass_for("frequency")};
}

Point random_velocity(double speed, int dims, double first, double second) {
  if (dims == 1) return {first < 0.5 ? -speed : speed, 0, 0};
  const double height = dims == 3 ? 2 * second - 1 : 0;
  const Complex across =
      std::polar(std::sqrt(1 - height * height), 2 * std::numbers::pi * first) * speed;
  return {across.real(), across.imag(), speed * height};
}

/// Adds -A exp(-r^2 / R^2) cos(phase + frequency t), with r and t those of the dip's rest frame.
void add_dip(const Dip& dip, const TermTarget& target) {
  const Geometry& geometry = target.grid.geometry();
  const double gamma = lorentz_factor(magnitude(dip.velocity, geometry.dims));
  const double reach = kOscillonReach * dip.radius;
  std::array<std::vector<NearSite>, 3> near;
  for (int axis = 0; axis < 3; ++axis) {
    near[axis] = sites_near(geometry, target.grid.block(), axis, dip.position[axis], reach);
    if (near[axis].empty()) return;
  }

  // What a coordinate adds to r^2, to gamma (velocity . offset) and to the phase factor.
  struct Share {
    Index step;
    double square;
    double ahead;
    Complex turn;
  };
  std::array<std::vector<Share>, 3> shares;
  for (int axis = 0; axis < 3; ++axis) {
    for (const auto& [step, offset] : near[axis]) {
      const double ahead = gamma * dip.velocity[axis] * offset;
      const double angle = (axis == 0 ? dip.phase : 0) - dip.frequency * ahead;
      shares[axis].push_back({step, offset * offset, ahead, std::polar(1.0, angle)});
    }
  }

  const double steepness = 1 / (dip.radius * dip.radius);
  for (const Share& x : shares[0]) {
    for (const Share& y : shares[1]) {
      for (const Share& z : shares[2]) {
        const double ahead = x.ahead + y.ahead + z.ahead;
        const double square = x.square + y.square + z.square + ahead * ahead;
        if (square > reach * reach) continue;
        const Complex wave =
            -dip.amplitude * std::exp(-steepness * square) * x.turn * y.turn * z.turn;
        target.add(x.step + y.step + z.step, wave.real(),
                   gamma * (2 * steepness * ahead * wave.real() - dip.frequency * wave.imag()));
      }
    }
  }
}

}  // namespace

void check_term(const OscillonStart& start, const TermContext& context) {
  const Geometry& geometry = context.geometry;
  const Index count = oscillon_number(start);
  if (start.count < 0) context.refuse("count", "must not be negative");
  if (start.count != 0) {
    context.require_one_each("positions", start.positions.size(), start.count, "oscillons");
  }
  context.require_one_each("velocities", start.velocities.size(), count, "oscillons");
  context.require_one_each("phases", start.phases.size(), count, "oscillons");
  context.require_slower_than_light("speed", start.speed);
  for (const Point& velocity : start.velocities) {
    context.require_slower_than_light("velocities", magnitude(velocity, geometry.dims));
  }
  if (count == 0) return;
  context.require_fit("radius", start.radius, shortest_length(geometry));
  dip_at_rest(start, context);
  if (!start.positions.empty() || has_room(geometry, count, 2 * start.radius)) return;

  Index fitting = 1;
  for (Index too_many = count; too_many - fitting > 1;) {
    const Index middle = fitting + (too_many - fitting) / 2;
    (has_room(geometry, middle, 2 * start.radius) ? fitting : too_many) = middle;
  }
  context.refuse("count", fmt::format("{} oscillons of radius {:g} do not fit the box without "
                                      "overlap; give at most {}, or enlarge the lattice",
                                      count, start.radius, fitting));
}

void add_term(const OscillonStart& start, const TermContext& context, const TermTarget& target) {
  const Index count = oscillon_number(start);
  if (count == 0) return;
  const bool is_gas = start.positions.empty();
  const Clearance clearance{4 * start.radius, 3 * start.radius, 2 * start.radius};
  const std::vector<Point> positions =
      is_gas ? scatter(context.geometry, count, clearance, target.random) : start.positions;
  Dip dip = dip_at_rest(start, context);
  for (Index i = 0; i < count; ++i) {
    dip.position = positions[i];
    if (is_gas) {
      const auto uniform = target.random.uniform(i);
      dip.phase = 2 * std::numbers::pi * uniform[0];
      dip.velocity = random_velocity(start.speed, context.geometry.dims, uniform[1], uniform[2]);
    }
    if (!start.phases.empty()) dip.phase = start.phases[i];
    if (!start.velocities.empty()) dip.velocity = start.velocities[i];
    add_dip(dip, target);
  }
}

}  // namespace diracsea
