#include "scalar/starts/vortices.hpp"

#include <fmt/format.h>

#include <numeric>

#include "scalar/starts/periodic_box.hpp"
#include "scalar/starts/vortex_fields.hpp"

namespace diracsea {
namespace {

/// The width for `auto`, times the scalar's mass. Among the profiles |phi| = vev tanh(r / width),
/// it gives a vortex of the quartic potential the least energy.
constexpr double kVortexWidthTimesMass = 2.6;

/// The lattice's axes as the strings see them: `along` is the direction of straight strings, or the
/// normal of a loop, and (first, second, along) is right-handed.
struct StringFrame {
  StringFrame(const VortexStart& start, const Geometry& geometry)
      : along(geometry.dims == 3 ? start.axis : 2),
        first((along + 1) % 3),
        second((along + 2) % 3),
        box(geometry.length(first), geometry.length(second)) {}

  Complex across(const Point& point) const { return {point[first], point[second]}; }
  double shortest() const { return std::min(box.real(), box.imag()); }

  int along;
  int first;
  int second;
  Complex box;
};

double vortex_width(const VortexStart& start, const TermContext& context) {
  return start.width ? *start.width : kVortexWidthTimesMass / context.mass_for("width");
}

double loop_radius(const VortexStart& start, const StringFrame& frame) {
  return start.radius.value_or(frame.shortest() / 4);
}

Point site_position(const Coord& x, double spacing) {
  return {static_cast<double>(x[0]) * spacing, static_cast<double>(x[1]) * spacing,
          static_cast<double>(x[2]) * spacing};
}

/// A field and its time derivative at one site.
struct FieldAndRate {
  Complex value;
  Complex rate;
};

/// The field `at(0)` and its time derivative. The derivative is a central difference, with a
/// relative error of about 1e-9.
template <class AtTime>
FieldAndRate sample_in_time(const AtTime& at, bool moves, double width) {
  const double step = 2e-5 * width;
  return {at(0), moves ? (at(step) - at(-step)) / (2 * step) : 0};
}

void add_straight_strings(const VortexStart& start, const TermContext& context,
                          const TermTarget& target) {
  const StringFrame frame(start, context.geometry);
  std::vector<Vortex> vortices(start.positions.empty() ? 2 : start.positions.size());
  for (int i = 0; i < std::ssize(vortices); ++i) {
    vortices[i].position = start.positions.empty()
                               ? Complex(frame.box.real() * (1 + 2 * i) / 4, frame.box.imag() / 2)
                               : frame.across(start.positions[i]);
    vortices[i].velocity = start.velocities.empty() ? 0 : frame.across(start.velocities[i]);
    vortices[i].winding = start.windings.empty() ? 1 - 2 * (i % 2) : start.windings[i];
  }
  const double width = vortex_width(start, context);
  const double vev = context.potential.vev();
  const VortexPlane plane(vortices, frame.box, width);

  const Block& block = target.grid.block();
  const Coord stride{block.extent[1] * block.extent[2], block.extent[2], 1};
  // The field does not vary along the strings: compute one cross-section, and copy it.
  Block section = block;
  section.extent[frame.along] = 1;
  for_each_site(section, [&](Index, const Coord& x) {
    const Complex place = frame.across(site_position(x, context.geometry.spacing));
    const auto [value, rate] = sample_in_time([&](double time) { return plane.at(place, time); },
                                              !start.velocities.empty(), width);
    Index site = 0;
    for (int axis = 0; axis < 3; ++axis) site += (x[axis] - block.origin[axis]) * stride[axis];
    for (Index i = 0; i < block.extent[frame.along]; ++i) {
      target.add(site + i * stride[frame.along], vev * value, vev * rate);
    }
  });
}

void add_string_loop(const VortexStart& start, const TermContext& context,
                     const TermTarget& target) {
  const Geometry& geometry = context.geometry;
  const StringFrame frame(start, geometry);
  const Point centre = start.centre.value_or(box_centre(geometry));
  const Point velocity = start.velocities.empty() ? Point{} : start.velocities.front();
  const VortexLoop loop{.radius = loop_radius(start, frame),
                        .width = vortex_width(start, context),
                        .box = frame.box,
                        .box_height = geometry.length(frame.along),
                        .velocity = frame.across(velocity),
                        .normal_velocity = velocity[frame.along]};
  const double vev = context.potential.vev();
  for_each_site(target.grid.block(), [&](Index site, const Coord& x) {
    const Point position = site_position(x, geometry.spacing);
    const Complex place = frame.across(position) - frame.across(centre);
    const double height = position[frame.along] - centre[frame.along];
    const auto [value, rate] =
        sample_in_time([&](double time) { return loop.at(place, height, time); },
                       !start.velocities.empty(), loop.width);
    target.add(site, vev * value, vev * rate);
  });
}

void check_straight_strings(const VortexStart& start, const TermContext& context) {
  const Index count = start.positions.empty() ? 2 : std::ssize(start.positions);
  context.require_one_each("windings", start.windings.size(), count, "vortices");
  context.require_one_each("velocities", start.velocities.size(), count, "vortices");
  if (start.windings.empty() && count % 2 != 0) {
    context.refuse("positions", "a periodic box holds vortices in pairs; add or drop one");
  }
  const Index total = std::accumulate(start.windings.begin(), start.windings.end(), Index{0});
  if (total != 0) {
    context.refuse("windings", fmt::format("they sum to {}, but a periodic box needs 0", total));
  }
  const StringFrame frame(start, context.geometry);
  for (const Point& velocity : start.velocities) {
    context.require_slower_than_light("velocities", std::abs(frame.across(velocity)));
  }
}

void check_string_loop(const VortexStart& start, const TermContext& context) {
  if (context.geometry.dims != 3) context.refuse("shape", "a loop needs three space dimensions");
  const StringFrame frame(start, context.geometry);
  const double radius = loop_radius(start, frame);
  if (2 * radius >= frame.shortest()) {
    context.refuse("radius",
                   fmt::format("a loop of radius {:g} meets its periodic image; give less "
                               "than {:g}, or enlarge the lattice",
                               radius, frame.shortest() / 2));
  }
  context.require_fit("radius", radius, frame.shortest());
  context.require_fit("width", vortex_width(start, context), context.geometry.length(frame.along));
  context.require_one_each("velocities", start.velocities.size(), 1, "loop");
  for (const Point& velocity : start.velocities) {
    context.require_slower_than_light("velocities", magnitude(velocity, 3));
  }
}

}  // namespace

ScalarStart vortex_start() { return VortexStart{}; }

config::Keys VortexStart::keys(const TermKeys& types) {
  using namespace config;
  using enum Shape;
  const bool loop = shape == kLoop;
  constexpr std::string_view kIsLoop = "the shape is `loop`";
  constexpr std::string_view kIsStraight = "the shape is `straight`";
  return {key("shape", shape, Choice<Shape>{{"straight", kStraight}, {"loop", kLoop}},
              "vortices or straight strings, or a loop in 3+1"),
          key("axis", axis, kAxisKey, "3+1: along the strings, or normal to the loop")
              .idle_if(types.dims < 3, "the lattice has two axes"),
          key("positions", positions, types.points, "straight: a point on each; empty: one pair")
              .idle_if(loop, kIsLoop),
          key("windings", windings, ListOf<int, Whole>{kSignedKey},
              "straight: they sum to 0; empty: 1, -1, 1, ...")
              .idle_if(loop, kIsLoop),
          key("velocities", velocities, types.velocities,
              "one for each vortex, string or loop; empty: at rest"),
          key("centre", centre, OrAuto{types.point}, "loop: its centre; auto: that of the box")
              .idle_if(!loop, kIsStraight),
          key("radius", radius, OrAuto{kPositive}, "loop: its radius; auto: a quarter of the box")
              .idle_if(!loop, kIsStraight),
          key("width", width, OrAuto{kPositive}, "the core's size; auto: from the potential")};
}

void VortexStart::check(const TermContext& context) const {
  context.require_complex("type", "a vortex");
  if (context.geometry.dims == 1) {
    context.refuse("type", "vortices need two or three space dimensions");
  }
  if (context.potential.vev() == 0) {
    context.refuse("type",
                   "vortices need a potential whose minimum is not at zero, such as a quartic with "
                   "mu2 < 0");
  }
  const auto check_shape = shape == Shape::kLoop ? check_string_loop : check_straight_strings;
  check_shape(*this, context);
  context.require_fit("width", vortex_width(*this, context),
                      StringFrame(*this, context.geometry).shortest());
}

void VortexStart::add(const TermContext& context, const TermTarget& target) const {
  const auto add_shape = shape == Shape::kLoop ? add_string_loop : add_straight_strings;
  add_shape(*this, context, target);
}

}  // namespace diracsea
