#include "scalar/starts/local_strings.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "scalar/starts/periodic_box.hpp"

namespace diracsea {
namespace {

double cross_of(Complex a, Complex b) { return (std::conj(a) * b).imag(); }

/// A point in the plane across a core, in the core's rest frame, and its velocity there.
struct RestPlace {
  Complex at;
  Complex rate;
};

RestPlace rest_place(const StringCore& core, const Point& point) {
  Complex offset(point[0] - core.position[0], point[1] - core.position[1]);
  Complex velocity(core.velocity[0], core.velocity[1]);
  if (core.radius != 0) {
    // The outward velocity fades towards the axis, where "outward" has no meaning.
    const double from_axis = std::sqrt(std::norm(offset));
    velocity = {(velocity * std::conj(offset)).real() / std::max(from_axis, std::abs(core.radius)),
                core.velocity[2]};
    offset = {from_axis - core.radius, point[2] - core.position[2]};
  }
  if (velocity == 0.0) return {offset, 0};
  // The component along the velocity grows by gamma, and (gamma - 1) / v^2 is this factor.
  const double gamma = lorentz_factor(std::sqrt(std::norm(velocity)));
  const double stretch = gamma * gamma / (gamma + 1);
  return {offset + stretch * (offset * std::conj(velocity)).real() * velocity, -gamma * velocity};
}

/// The integral of (1 - a(r)) d(angle) along a straight line. The angle has a closed form, and the
/// rest is smooth even at the core, so Gauss's rule with three points serves.
double screened_angle(const RadialProfile& one_minus_a, Complex from, Complex to) {
  constexpr double kOuterNode = 0.3872983346207417;  // sqrt(3 / 20)
  double mean = 0;                                   // of a / r^2
  for (const double node : {-kOuterNode, 0.0, kOuterNode}) {
    const double square = std::norm(from + (0.5 + node) * (to - from));
    mean += (node == 0 ? 8.0 : 5.0) / 18 * (1 - one_minus_a.at(std::sqrt(square)).value) / square;
  }
  return std::arg(std::conj(from) * to) - mean * cross_of(from, to);
}

}  // namespace

LocalStringSite LocalStrings::at(const Coord& site) const {
  const auto shifted = [&](int axis, double steps) {
    Point point{};
    for (int j = 0; j < 3; ++j) {
      point[j] = (static_cast<double>(site[j]) + (j == axis ? steps : 0)) * spacing;
    }
    return point;
  };
  const Point here = shifted(0, 0);
  LocalStringSite fields{.value = 1, .rate = 0};
  Point turns{};  // of the phase along each link, after parallel transport
  for (const StringCore& core : cores) {
    const auto& [one_minus_f, one_minus_a] = *core.profile;
    const RestPlace place = rest_place(core, here);
    const double r = std::sqrt(std::norm(place.at));
    const double longest_link = spacing * lorentz_factor(magnitude(core.velocity, 3));
    if (r > one_minus_a.reach() + 2 * longest_link) continue;

    const double f = 1 - one_minus_f.at(r).value;
    const Complex growth = place.rate / place.at;  // d(ln r + i angle) / dt
    const Complex own_rate(-one_minus_f.at(r).slope * r * growth.real(),
                           f * core.winding * one_minus_a.at(r).value * growth.imag());
    fields.rate = fields.rate * f + fields.value * own_rate;
    fields.value *= f;
    for (int axis = 0; axis < (core.radius != 0 ? 3 : 2); ++axis) {
      const Complex end = rest_place(core, shifted(axis, 1)).at;
      turns[axis] += core.winding * screened_angle(one_minus_a, place.at, end);
      const RestPlace middle = rest_place(core, shifted(axis, 0.5));
      const double distance = std::sqrt(std::norm(middle.at));
      const double magnetic = -core.winding * one_minus_a.at(distance).slope / distance;
      fields.electric[axis] -= magnetic * cross_of(middle.rate, end - place.at) / spacing;
    }
  }
  const double angle = phase(here);
  fields.value *= std::polar(1.0, angle);
  fields.rate *= std::polar(1.0, angle);
  turns[1] += uniform_field * here[0] * spacing;
  for (int axis = 0; axis < 3; ++axis) {
    const double link = phase(shifted(axis, 1)) - angle - turns[axis];
    fields.potential[axis] = std::remainder(link, 2 * std::numbers::pi) / spacing;
  }
  return fields;
}

}  // namespace diracsea
