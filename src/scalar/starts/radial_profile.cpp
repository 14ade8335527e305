#include "scalar/starts/radial_profile.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "scalar/starts/bisection.hpp"

namespace diracsea {

RadialProfile::Node RadialProfile::at(double radius) const {
  if (radius >= reach()) return {radius, 0, 0};
  const auto outer = std::upper_bound(nodes_.begin(), nodes_.end(), radius,
                                      [](double r, const Node& node) { return r < node.radius; });
  const Node& inner = *(outer - 1);
  // Hermite's cubic, f = f0 + s (f0' + s (b + s c)), has the values and slopes of both nodes.
  const double width = outer->radius - inner.radius;
  const double chord = (outer->value - inner.value) / width;
  const double b = (3 * chord - 2 * inner.slope - outer->slope) / width;
  const double c = (inner.slope + outer->slope - 2 * chord) / (width * width);
  const double s = radius - inner.radius;
  return {radius, inner.value + s * (inner.slope + s * (b + s * c)),
          inner.slope + s * (2 * b + 3 * s * c)};
}

double RadialProfile::radius_at(double fraction) const {
  return last_before(0, reach(), [&](double r) { return at(r).value < fraction * centre(); });
}

double RadialProfile::thickness() const {
  double steepest = 0;
  for (const Node& node : nodes_) steepest = std::max(steepest, std::abs(node.slope));
  return centre() / steepest;
}

double RadialProfile::integral(int dims, const std::function<double(const Node&)>& density) const {
  using std::numbers::pi;
  constexpr std::array<double, 4> kUnitSphereArea{2, 2 * pi, 4 * pi, 2 * pi * pi};
  const auto weighted = [&](const Node& node) {
    return std::pow(node.radius, dims - 1) * density(node);
  };
  double sum = 0;
  for (std::size_t i = 1; i < nodes_.size(); ++i) {  // by Simpson's rule
    const Node& inner = nodes_[i - 1];
    const Node& outer = nodes_[i];
    const Node middle = at((inner.radius + outer.radius) / 2);
    sum += (outer.radius - inner.radius) / 6 *
           (weighted(inner) + 4 * weighted(middle) + weighted(outer));
  }
  return kUnitSphereArea.at(dims - 1) * sum;
}

double RadialProfile::action(int dims) const {
  return integral(dims, [](const Node& node) { return node.slope * node.slope; }) / dims;
}

RadialProfile RadialProfile::stretched(double factor) const {
  std::vector<Node> nodes = nodes_;
  for (Node& node : nodes) {
    node.radius *= factor;
    node.slope /= factor;
  }
  return RadialProfile(std::move(nodes));
}

}  // namespace diracsea
