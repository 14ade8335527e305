#include "scalar/starts/vortices.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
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
  Point in_frame(const Point& point) const { return {point[first], point[second], point[along]}; }
  double shortest() const { return std::min(box.real(), box.imag()); }

  int along;
  int first;
  int second;
  Complex box;
};

/// The net winding that gauge.u1.flux requires of the field, in the plane normal to `axis`.
int required_winding(const TermContext& context, int axis) {
  const std::vector<double>& flux = context.gauge.flux;
  const std::size_t component = context.geometry.dims == 3 ? axis : 0;
  if (component >= flux.size()) return 0;
  constexpr double kMost = 1e9;
  return static_cast<int>(std::lround(
      std::clamp(flux[component] * context.field.representation.charge, -kMost, kMost)));
}

Index count_of_vortices(const VortexStart& start, int net_winding) {
  if (!start.positions.empty()) return std::ssize(start.positions);
  if (net_winding == 0) return 2;
  return start.windings.empty() ? std::abs(net_winding) : std::ssize(start.windings);
}

std::vector<Vortex> straight_vortices(const VortexStart& start, const TermContext& context) {
  const StringFrame frame(start, context.geometry);
  const int net = required_winding(context, frame.along);
  std::vector<Vortex> vortices(count_of_vortices(start, net));
  const auto count = static_cast<int>(vortices.size());
  // The usual pair lies in one row. The vortices of a flux fill the box.
  const double best_rows = std::sqrt(std::abs(net) * frame.box.imag() / frame.box.real());
  const int rows = std::clamp(static_cast<int>(best_rows), 1, count);
  const int columns = (count + rows - 1) / rows;
  for (int i = 0; i < count; ++i) {
    const int row = i / columns;
    const Complex usual_place(frame.box.real() * (1 + 2 * (i % columns)) / (2 * columns),
                              frame.box.imag() * (1 + 2 * row) / (2 * rows));
    vortices[i].position = start.positions.empty() ? usual_place : frame.across(start.positions[i]);
    vortices[i].velocity = start.velocities.empty() ? 0 : frame.across(start.velocities[i]);
    const int paired = i - std::abs(net);
    const int usual = paired >= 0 ? 1 - 2 * (paired % 2) : (net > 0 ? 1 : -1);
    vortices[i].winding = start.windings.empty() ? usual : start.windings[i];
  }
  return vortices;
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

/// For fields that do not vary along an axis. Calls `compute(x)` on one cross-section, and
/// `take(site, result)` for each site of the block.
template <class Compute, class Take>
void for_each_copy(const Block& block, int along, const Compute& compute, const Take& take) {
  const Coord stride{block.extent[1] * block.extent[2], block.extent[2], 1};
  Block section = block;
  section.extent[along] = 1;
  for_each_site(section, [&](Index, const Coord& x) {
    const auto result = compute(x);
    Index site = 0;
    for (int axis = 0; axis < 3; ++axis) site += (x[axis] - block.origin[axis]) * stride[axis];
    for (Index i = 0; i < block.extent[along]; ++i) take(site + i * stride[along], result);
  });
}

void add_straight_strings(const VortexStart& start, const TermContext& context,
                          const TermTarget& target) {
  const StringFrame frame(start, context.geometry);
  const double width = vortex_width(start.width, context);
  const double vev = context.potential.vev();
  const VortexPlane plane(straight_vortices(start, context), frame.box, width);

  for_each_copy(
      target.grid.block(), frame.along,
      [&](const Coord& x) {
        const Complex place = frame.across(site_position(x, context.geometry.spacing));
        return sample_in_time([&](double time) { return plane.at(place, time); },
                              !start.velocities.empty(), width);
      },
      [&](Index site, const FieldAndRate& at) { target.add(site, vev * at.value, vev * at.rate); });
}

void add_string_loop(const VortexStart& start, const TermContext& context,
                     const TermTarget& target) {
  const Geometry& geometry = context.geometry;
  const StringFrame frame(start, geometry);
  const Point centre = start.centre.value_or(box_centre(geometry));
  const Point velocity = start.velocities.empty() ? Point{} : start.velocities.front();
  const VortexLoop loop{.radius = loop_radius(start, frame),
                        .width = vortex_width(start.width, context),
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

/// A core that lay exactly on a site or a link would have no phase there. So local strings are
/// moved by these fractions of the spacing.
constexpr Point kOffTheLattice{1e-6, 0.618e-6, 0.414e-6};

/// The strings, in their own frame. They point into `profiles`, which has one for each |winding|.
LocalStrings local_strings(const VortexStart& start, const TermContext& context,
                           std::map<int, VortexProfile>& profiles) {
  const Geometry& geometry = context.geometry;
  const StringFrame frame(start, geometry);
  const bool is_loop = start.shape == VortexStart::Shape::kLoop;
  const Point box = frame.in_frame({geometry.length(0), geometry.length(1), geometry.length(2)});
  const double width = vortex_width(start.width, context);
  LocalStrings strings{.cores = {}, .phase = {}, .spacing = geometry.spacing};
  const auto moved = [&](Point point) {
    for (int j = 0; j < 3; ++j) {
      point[j] = wrapped(point[j], box[j]) + kOffTheLattice[j] * geometry.spacing;
    }
    return point;
  };
  const VortexReach limits = is_loop ? VortexReach{.wall = std::min(frame.shortest(), box[2]) / 2}
                                     : VortexReach{.taper = 0.8 * std::max(box[0], box[1])};
  const auto add_with_images = [&](StringCore core) {
    const int n = std::abs(core.winding);
    if (n == 0) return;
    if (!profiles.contains(n)) {
      profiles.emplace(n, solve_vortex_profile(context.potential, context.u1_generator(), n, width,
                                               start.width.has_value(), limits));
    }
    core.profile = &profiles.at(n);
    const double reach = core.profile->one_minus_a.reach() + 2 * geometry.spacing;
    Block images;
    for (int j = 0; j < (is_loop ? 3 : 2); ++j) {
      const double extent = reach + (j < 2 ? core.radius : 0);
      images.origin[j] = std::lround(std::ceil((-extent - core.position[j]) / box[j]));
      images.extent[j] =
          std::lround(std::floor((extent - core.position[j]) / box[j])) + 2 - images.origin[j];
    }
    for_each_site(images, [&](Index, const Coord& periods) {
      StringCore& image = strings.cores.emplace_back(core);
      for (int j = 0; j < 3; ++j) image.position[j] += static_cast<double>(periods[j]) * box[j];
    });
  };

  if (is_loop) {
    const Point centre = moved(frame.in_frame(start.centre.value_or(box_centre(geometry))));
    const Point velocity = start.velocities.empty() ? Point{} : frame.in_frame(start.velocities[0]);
    const double radius = loop_radius(start, frame) + 0.1 * kOffTheLattice[0] * geometry.spacing;
    for (const int side : {1, -1})
      add_with_images({nullptr, side, centre, velocity, side * radius});
    strings.phase = [=, loop = VortexLoop{radius, width, frame.box, box[2], 0, 0}](const Point& x) {
      return std::arg(loop.at({x[0] - centre[0], x[1] - centre[1]}, x[2] - centre[2], 0));
    };
    return strings;
  }
  std::vector<Vortex> vortices = straight_vortices(start, context);
  for (Vortex& vortex : vortices) {
    const Point position = moved({vortex.position.real(), vortex.position.imag(), 0});
    add_with_images(
        {nullptr, vortex.winding, position, {vortex.velocity.real(), vortex.velocity.imag(), 0}});
    vortex.position = {position[0], position[1]};
  }
  strings.phase = [plane = VortexPlane(vortices, frame.box, width)](const Point& x) {
    return plane.phase({x[0], x[1]});
  };
  strings.uniform_field =
      2 * std::numbers::pi * required_winding(context, frame.along) / (box[0] * box[1]);
  return strings;
}

void check_flux_and_colour(const VortexStart& start, const TermContext& context) {
  if (context.feels_su2()) {
    context.refuse("type",
                   "a doublet of SU(2) has no stable strings, since its vacuum has no loop to wind "
                   "round. Use a complex field, or give the fields in a file");
  }
  // The flux of a loop is kept within half of the box, and the sum over the images of straight
  // strings has a finite precision. The magnetic energy of both errors grows as 1 / e^2.
  const double most_screening = start.shape == VortexStart::Shape::kLoop ? 0.15 : 100;
  const double boson_mass = std::abs(context.u1_generator() * context.potential.vev());
  if (boson_mass > 0 && boson_mass * most_screening * shortest_length(context.geometry) < 1) {
    context.warn("type",
                 fmt::format("the flux spreads over 1 / (e Q v) = {:.3g}, which is too wide "
                             "for this box, so the start has too much magnetic energy. Take "
                             "a larger box or coupling, or a field without charge.",
                             1 / boson_mass));
  }
  if (context.geometry.dims < 3) return;
  for (int axis = 0; axis < 3; ++axis) {
    const bool is_along = start.shape == VortexStart::Shape::kStraight && axis == start.axis;
    if (is_along || required_winding(context, axis) == 0) continue;
    context.refuse("type", fmt::format("gauge.u1.flux needs straight strings along axis {}. Give "
                                       "those, with flux along that axis alone, or leave it out",
                                       axis));
  }
}

void check_straight_strings(const VortexStart& start, const TermContext& context) {
  const StringFrame frame(start, context.geometry);
  const int net = required_winding(context, frame.along);
  const Index count = count_of_vortices(start, net);
  context.require_one_each("windings", start.windings.size(), count, "vortices");
  context.require_one_each("velocities", start.velocities.size(), count, "vortices");
  const std::string remedy =
      context.u1_generator() != 0 ? "; gauge.u1.flux allows a net winding" : "";
  if (start.windings.empty() && (count < std::abs(net) || (count - net) % 2 != 0)) {
    context.refuse("positions",
                   net == 0 ? "a periodic box holds vortices in pairs; add or drop one" + remedy
                            : fmt::format("gauge.u1.flux needs a net winding of {}, so give {} "
                                          "vortices and any number of pairs, or give `windings`",
                                          net, std::abs(net)));
  }
  const Index total = std::accumulate(start.windings.begin(), start.windings.end(), Index{0});
  if (!start.windings.empty() && total != net) {
    context.refuse(
        "windings",
        net == 0
            ? fmt::format("they sum to {}, but a periodic box needs 0{}", total, remedy)
            : fmt::format("they sum to {}, but gauge.u1.flux times the charge is {}", total, net));
  }
  if (std::abs(net) >
      context.geometry.size[frame.first] * context.geometry.size[frame.second] / 4) {
    context.refuse("type", "gauge.u1.flux needs more vortices than the lattice can hold");
  }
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
  context.require_fit("width", vortex_width(start.width, context),
                      context.geometry.length(frame.along));
  context.require_one_each("velocities", start.velocities.size(), 1, "loop");
  for (const Point& velocity : start.velocities) {
    context.require_slower_than_light("velocities", magnitude(velocity, 3));
  }
}

}  // namespace

double vortex_width(std::optional<double> given, const TermContext& context) {
  return given ? *given : kVortexWidthTimesMass / context.mass_for("width");
}

void require_broken_symmetry(const TermContext& context, std::string_view things) {
  if (context.potential.vev() != 0) return;
  context.refuse("type", fmt::format("{} need a potential whose minimum is not at zero, such as a "
                                     "quartic with mu2 < 0",
                                     things));
}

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
              "straight: they sum to 0, or to the flux times the charge; empty: 1, -1, 1, ...")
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
  require_broken_symmetry(context, "vortices");
  check_flux_and_colour(*this, context);
  const auto check_shape = shape == Shape::kLoop ? check_string_loop : check_straight_strings;
  check_shape(*this, context);
  context.require_fit("width", vortex_width(width, context),
                      StringFrame(*this, context.geometry).shortest());
}

void VortexStart::for_each_local_site(
    const TermContext& context, const Block& block,
    const std::function<void(Index, const LocalStringSite&)>& visit) const {
  const StringFrame frame(*this, context.geometry);
  std::map<int, VortexProfile> profiles;
  const LocalStrings strings = local_strings(*this, context, profiles);
  const auto fields_at = [&](const Coord& x) {
    LocalStringSite fields = strings.at({x[frame.first], x[frame.second], x[frame.along]});
    for (Point* vector : {&fields.potential, &fields.electric}) {  // back to the lattice's axes
      std::rotate(vector->begin(), vector->end() - frame.first, vector->end());
    }
    return fields;
  };
  if (shape == Shape::kStraight) {
    for_each_copy(block, frame.along, fields_at, visit);
  } else {
    for_each_site(block, [&](Index site, const Coord& x) { visit(site, fields_at(x)); });
  }
}

void VortexStart::add(const TermContext& context, const TermTarget& target) const {
  if (context.u1_generator() != 0) {
    const double vev = context.potential.vev();
    for_each_local_site(context, target.grid.block(), [&](Index site, const LocalStringSite& at) {
      target.add(site, vev * at.value, vev * at.rate);
    });
    return;
  }
  const auto add_shape = shape == Shape::kLoop ? add_string_loop : add_straight_strings;
  add_shape(*this, context, target);
}

}  // namespace diracsea
