#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <variant>

#include "scalar/starts/round_lump.hpp"
#include "scalar/starts/shooting.hpp"

namespace diracsea {
namespace {

/// sqrt(min 2 (V(f) - V(0)) / f^2). At lower frequencies V - omega^2 f^2 / 2 is nowhere below V(0).
double lowest_q_ball_frequency(const Potential& potential) {
  // V(f) - V(0) is summed from V', since the difference itself is lost in round-off at small f.
  const auto slope = [&](double f) { return potential.derivative(f).real(); };
  double least = std::numeric_limits<double>::infinity();
  double f = kLeastFieldDistance;
  double height = f * slope(f) / 2;
  while (f < kGreatestFieldDistance && std::isfinite(height)) {
    least = std::min(least, 2 * height / (f * f));
    const double next = f * kFieldDistanceGrowth;
    height += (next - f) / 6 * (slope(f) + 4 * slope((f + next) / 2) + slope(next));
    f = next;
  }
  return std::sqrt(std::max(least, 0.0));
}

[[noreturn]] void refuse_q_ball(NoBounce reason, double frequency, const TermContext& context) {
  const double mass2 =
      context.potential.derivative(kLeastFieldDistance).real() / kLeastFieldDistance;
  if (!(mass2 > 0)) {
    context.refuse("type",
                   "a Q-ball needs a potential with a minimum at 0, where the field has a mass");
  }
  const double mass = std::sqrt(mass2);
  double lowest = lowest_q_ball_frequency(context.potential);
  if (lowest < 1e-9 * std::min(mass, std::abs(frequency))) lowest = 0;  // V flattens for good
  if (lowest > mass * (1 - 1e-6)) {
    context.refuse("type",
                   "this potential has no Q-balls, since it nowhere lies below its own mass term: "
                   "V - V(0) < m^2 |phi|^2 / 2 must hold for some phi");
  }
  const double size = std::abs(frequency);
  if (reason == NoBounce::kNoSolution && size > lowest && size < mass) {
    context.refuse("frequency",
                   fmt::format("the radial equation has no solution at {:g} that falls to 0. That "
                               "happens where V falls too steeply at large fields, and at the very "
                               "ends of the range of frequencies, {:.4g} to {:.4g}.",
                               frequency, lowest, mass));
  }
  context.refuse("frequency",
                 fmt::format("there is no Q-ball at {:g}. In this potential the size of the "
                             "frequency must lie above {:.4g}, and below the mass, {:.4g}.",
                             frequency, lowest, mass));
}

/// The Q-ball phi = f(r) exp(i omega t), where f is the bounce of U = V - omega^2 f^2 / 2.
struct QBallStart {
  static constexpr std::string_view kName = "q_ball";
  static constexpr std::string_view kHelp = "a Q-ball of a complex field, solved for its potential";

  double frequency = 0;
  std::optional<Point> position;
  Point velocity{};
  double phase = 0;

  config::Keys keys(const TermKeys& types) {
    using namespace config;
    return {key("frequency", frequency, kNumber,
                "at rest it turns as exp(i frequency t); negative for the opposite charge")
                .required("0.8"),
            key("position", position, OrAuto{types.point}, "its centre; auto: that of the box"),
            key("velocity", velocity, TermKeys::Vector{types.dims, kVelocityKey},
                "it is Lorentz boosted to this"),
            key("phase", phase, kNumber, "the phase at its centre, in radians")};
  }

  double gamma() const { return lorentz_factor(magnitude(velocity, 3)); }

  RadialProfile profile(const TermContext& context) const {
    const Potential& v = context.potential;
    const double omega2 = frequency * frequency;
    const BouncePotential turning{
        .value = [&](double f) { return v.value(f) - omega2 * f * f / 2; },
        .slope = [&](double f) { return v.derivative(f).real() - omega2 * f; }};
    if (!(turning.slope(kLeastFieldDistance) > 0)) {
      refuse_q_ball(NoBounce::kNoBarrier, frequency, context);
    }
    auto found = find_bounce(turning, lump_dimensions(context));
    if (const auto* why = std::get_if<NoBounce>(&found)) refuse_q_ball(*why, frequency, context);
    return std::get<RadialProfile>(std::move(found));
  }

  void check(const TermContext& context) const {
    const Geometry& geometry = context.geometry;
    context.require_complex("type", "a Q-ball");
    if (context.u1_generator() != 0 || context.feels_su2()) {
      context.warn("type",
                   "this is the Q-ball of a field that feels no gauge field. Its charge will repel "
                   "itself, so it is stationary only at weak coupling.");
    }
    context.require_slower_than_light("velocity", magnitude(velocity, 3));
    for (int axis = 0; axis < geometry.dims; ++axis) {
      if (geometry.size[axis] > 1 || velocity[axis] == 0) continue;
      context.refuse("velocity", fmt::format("must be 0 along axis {}, which has one site", axis));
    }
    const RadialProfile ball = profile(context);
    check_lump_on_lattice(ball, "Q-ball", gamma(), context);
    const double wave_number = gamma() * std::abs(frequency) * magnitude(velocity, 3);
    if (wave_number * geometry.spacing > 1) {
      context.warn("velocity",
                   fmt::format("turns the phase by {:.2g} from one site to the next, so "
                               "the Q-ball will lag. Take a spacing well below {:.3g}.",
                               wave_number * geometry.spacing, 1 / wave_number));
    }

    // Q = omega * integral of f^2, and at rest E = omega Q + integral of (f'^2 / 2 + U).
    const int dims = lump_dimensions(context);
    const double charge =
        frequency * ball.integral(dims, [](const auto& at) { return at.value * at.value; });
    const double energy = frequency * charge + ball.action(dims);
    const std::string at_rest = gamma() > 1 ? fmt::format(" ({:.6g} at rest)", energy) : "";
    context.note(fmt::format(
        "the Q-ball has charge {:.6g} and energy {:.6g}{}. Its radius is {:.5g}, and its modulus "
        "at the centre {:.6g}.",
        charge, gamma() * energy, at_rest, ball.radius_at(0.5), ball.centre()));
  }

  /// At the offset x from the centre, and at t = 0, the ball's rest frame has
  ///
  ///     r'^2 = x^2 + b^2,    t' = -b,    dr'/dt = -gamma b / r',    dt'/dt = gamma,
  ///
  /// with b = gamma v.x.
  void add(const TermContext& context, const TermTarget& target) const {
    const RadialProfile ball = profile(context);
    const double boost = gamma();
    const Point centre = position.value_or(box_centre(context.geometry));
    for_each_site_near(target.grid, centre, ball.reach(), [&](Index site, const Point& x) {
      const double b = boost * dot_product(velocity, x);
      const double r = std::sqrt(dot_product(x, x) + b * b);
      if (r >= ball.reach()) return;
      const RadialProfile::Node f = ball.at(r);
      const Complex turn = std::polar(1.0, phase - frequency * b);
      const Complex rate(r > 0 ? -f.slope * b / r : 0, frequency * f.value);
      target.add(site, f.value * turn, boost * rate * turn);
    });
  }
};

}  // namespace

ScalarStart q_ball_start() { return QBallStart{}; }

}  // namespace diracsea
