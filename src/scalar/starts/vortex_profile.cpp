#include "scalar/starts/vortex_profile.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace diracsea {
namespace {

/// Solves -(w u')' + stiffness u = source on the nodes r, with u = 0 at the first and 1 at the
/// last. `terms(i)` returns the stiffness and the source at a node. The equations couple only
/// neighbours, so one elimination outwards and one substitution inwards solve them.
template <class Weight, class Terms>
Field solve_rising(const Field& r, const Weight& w, const Terms& terms) {
  const std::size_t last = r.size() - 1;
  Field u(r.size());
  Field carried(r.size());  // u[i] gains carried[i] u[i + 1]
  for (std::size_t i = 1; i < last; ++i) {
    const double inner = w((r[i - 1] + r[i]) / 2) / (r[i] - r[i - 1]);
    const double outer = w((r[i] + r[i + 1]) / 2) / (r[i + 1] - r[i]);
    const double width = (r[i + 1] - r[i - 1]) / 2;
    const auto [stiffness, source] = terms(i);
    const double pivot = inner * (1 - carried[i - 1]) + outer + width * stiffness;
    carried[i] = outer / pivot;
    u[i] = (width * source + inner * u[i - 1]) / pivot;
  }
  u[last] = 1;
  for (std::size_t i = last - 1; i > 0; --i) u[i] += carried[i] * u[i + 1];
  return u;
}

RadialProfile one_minus(const Field& r, const Field& u, bool starts_flat, double taper) {
  const auto chord = [&](std::size_t i) { return (u[i + 1] - u[i]) / (r[i + 1] - r[i]); };
  std::vector<RadialProfile::Node> nodes{{0, 1, starts_flat ? 0 : -chord(0)}};
  for (std::size_t i = 1; i + 1 < r.size(); ++i) {
    const double inner = (r[i] - r[i - 1]) / (r[i + 1] - r[i - 1]);
    nodes.push_back({r[i], 1 - u[i], -inner * chord(i) - (1 - inner) * chord(i - 1)});
  }
  nodes.push_back({r.back(), 0, -chord(r.size() - 2)});
  constexpr double kLastInTapers = 6;
  while (nodes[nodes.size() - 2].radius > kLastInTapers * taper) nodes.pop_back();
  for (auto& [radius, value, slope] : nodes) {
    const double x = std::pow(radius / taper, 2) / 2;
    slope = (slope * (1 + x) - value * x * radius / (taper * taper)) * std::exp(-x);
    value *= (1 + x) * std::exp(-x);
  }
  return RadialProfile(std::move(nodes));
}

/// The largest |V''| between 0 and the vev.
double steepest_curvature(const Potential& potential) {
  constexpr int kSamples = 32;
  double largest = 0;
  for (int i = 1; i <= kSamples; ++i) {
    const double curvature = std::abs(potential.curvature(potential.vev() * i / kSamples));
    if (std::isfinite(curvature)) largest = std::max(largest, curvature);
  }
  return largest;
}

}  // namespace

// The equation for a is linear if f is given. That for f is made linear by adding c (f - the last
// f) with c >= V'', so that each round lowers the energy.
VortexProfile solve_vortex_profile(const Potential& potential, double q, int winding, double core,
                                   bool is_fixed, VortexReach limits) {
  constexpr int kNodes = 400;
  constexpr int kMostRounds = 3000;
  constexpr double kSettled = 1e-9;
  const double vev = potential.vev();
  const double n = std::abs(winding);
  const double screening = 1 / std::abs(q * vev);
  const double reach =
      std::min(limits.wall, (2 * std::sqrt(n) + 7) * std::max(2 * screening, core));
  const double finest = std::min({screening, core, reach, limits.taper}) / 2;
  Field r(kNodes + 1);
  Field f(kNodes + 1);
  for (int i = 0; i <= kNodes; ++i) {
    r[i] = finest * std::sinh(std::asinh(reach / finest) * i / kNodes);
    f[i] = std::pow(std::tanh(r[i] / core) / std::tanh(reach / core), n);
  }
  const auto solve_a = [&] {
    const auto terms = [&](std::size_t i) {
      const double mass_term = std::pow(f[i] / screening, 2) / r[i];
      return std::pair(mass_term, mass_term);
    };
    return solve_rising(
        r, [](double at) { return 1 / at; }, terms);
  };
  Field a = solve_a();
  const double c = steepest_curvature(potential);
  for (int round = 0; round < kMostRounds && !is_fixed; ++round) {
    const auto terms = [&](std::size_t i) {
      const double force = -potential.derivative(vev * f[i]).real() / vev;
      return std::pair(std::pow(n * (1 - a[i]), 2) / r[i] + c * r[i], r[i] * (c * f[i] + force));
    };
    const Field before = std::exchange(f, solve_rising(
                                              r, [](double at) { return at; }, terms));
    a = solve_a();
    const auto is_close = [](double one, double other) { return std::abs(one - other) < kSettled; };
    if (std::ranges::equal(f, before, is_close)) break;
  }
  return {one_minus(r, f, n > 1, limits.taper), one_minus(r, a, true, limits.taper)};
}

}  // namespace diracsea
