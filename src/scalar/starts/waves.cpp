// The starts `wave` and `homogeneous`, which is the wave of mode zero.

#include "scalar/starts/waves.hpp"

#include <fmt/format.h>

#include <cmath>

namespace diracsea {
namespace {

config::Key homogeneous_value_key(HomogeneousStart& start, const FieldAmplitude& field) {
  using namespace config;
  return {"value", "the field; vev is the potential's minimum",
          [&start, field](const Node& node) {
            start.minus_vev = folded(with_plain_minus(node.text)) == folded("-vev");
            const bool is_vev = start.minus_vev || node.is_word("vev") || node.is_word("+vev");
            if (!is_vev && nearest(node.text, {"vev"})) throw expected("a number or `vev`", node);
            start.value =
                is_vev ? std::nullopt : std::optional(field.read(node, start.second_value));
          },
          [&start] {
            if (start.minus_vev) return std::string("-vev");
            return start.value ? FieldAmplitude::write(*start.value, start.second_value) : "vev";
          },
          [] { return fmt::format("vev | -vev | {}", FieldAmplitude::kind_with_doublets()); }};
}

}  // namespace

ScalarStart homogeneous_start() { return HomogeneousStart{}; }

config::Keys HomogeneousStart::keys(const TermKeys& types) {
  return {
      homogeneous_value_key(*this, types.amplitude),
      types.amplitude.key("velocity", velocity, second_velocity, "the field's time derivative")};
}

void HomogeneousStart::check(const TermContext& context) const {
  if (value || context.potential.has_minimum()) return;
  context.refuse("value",
                 "`vev` needs a minimum, but this potential is flat or unbounded below. Give a "
                 "number, or mend scalar.potential.");
}

Complex HomogeneousStart::value_in(const Potential& potential) const {
  return value.value_or(minus_vev ? -potential.vev() : potential.vev());
}

void HomogeneousStart::add(const TermContext& context, const TermTarget& target) const {
  const Complex phi = value_in(context.potential);
  const Index sites = target.grid.block().sites();
  for (Index site = 0; site < sites; ++site) {
    target.add(site, phi, velocity);
    target.add_second(site, second_value, second_velocity);
  }
}

ScalarStart wave_start() { return WaveStart{}; }

config::Keys WaveStart::keys(const TermKeys& types) {
  using namespace config;
  return {
      key("mode", mode, PerAxis<Index, Whole>{types.dims, kSignedKey}, "periods along each axis")
          .required("[1, 0]"),
      types.amplitude.key("value", value, second_value, "the amplitude of the field"),
      types.amplitude.key("velocity", velocity, second_velocity,
                          "the amplitude of its time derivative"),
      key("phase", phase, kNumber, "the phase, in radians")};
}

void WaveStart::add(const TermContext& context, const TermTarget& target) const {
  const Geometry& geometry = context.geometry;
  for_each_site(target.grid.block(), [&](Index site, const Coord& x) {
    double periods = 0;
    for (int axis = 0; axis < geometry.dims; ++axis) {
      const Index size = geometry.size[axis];
      periods +=
          static_cast<double>(mode[axis] % size * x[axis] % size) / static_cast<double>(size);
    }
    const double shape = std::cos(2 * std::numbers::pi * periods + phase);
    target.add(site, shape * value, shape * velocity);
    target.add_second(site, shape * second_value, shape * second_velocity);
  });
}

}  // namespace diracsea
