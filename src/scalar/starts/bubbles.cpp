#include "scalar/starts/bubbles.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <utility>
#include <variant>

#include "potential/vacua.hpp"
#include "scalar/starts/bisection.hpp"
#include "scalar/starts/round_lump.hpp"
#include "scalar/starts/scatter.hpp"
#include "scalar/starts/shooting.hpp"

namespace diracsea {
namespace {

/// One bubble: phi = false_vacuum + direction * profile(r).
struct Nucleation {
  double false_vacuum;
  double direction;  // +1 or -1
  RadialProfile profile;
  double action;
};

/// A minimum that was found from `origin`. One at 0 is made exact.
double without_round_off(double minimum, double origin) {
  return std::abs(minimum) < 1e-12 * std::abs(origin) ? 0 : minimum;
}

/// The minimum into which a field at `guess` would slide, if there is one.
std::optional<double> minimum_downhill(double guess, const Potential& potential) {
  const auto slope = [&](double phi) { return potential.derivative(phi).real(); };
  if (!(std::abs(slope(guess)) > 0)) return guess;
  const double direction = slope(guess) < 0 ? 1 : -1;
  const auto rises = [&](double phi) { return direction * slope(phi) > 0; };
  double distance = std::max(1e-9 * std::abs(guess), kLeastFieldDistance);
  for (double last = guess; distance < kGreatestFieldDistance;) {
    const double next = guess + direction * distance;
    if (rises(next)) return without_round_off(last_before(last, next, rises), guess);
    last = next;
    distance *= kFieldDistanceGrowth;
  }
  return std::nullopt;
}

/// The first minimum on a fine grid from `vev` through 0 to -2 vev. The search for the neighbouring
/// vacuum takes longer strides, and misses one whose barrier has almost vanished.
std::optional<double> shallow_minimum(const Potential& potential) {
  constexpr int kPoints = 30'000;
  const double vev = potential.vev();
  const auto at = [&](int i) { return vev * (1 - 3.0 * i / kPoints); };
  const auto rises = [&](double phi) { return vev * potential.derivative(phi).real() < 0; };
  bool has_fallen = false;
  for (int i = 1; i <= kPoints && vev != 0; ++i) {
    if (!rises(at(i))) {
      has_fallen = true;
    } else if (has_fallen) {
      return without_round_off(last_before(at(i - 1), at(i), rises), vev);
    }
  }
  return std::nullopt;
}

/// The bounce out of `vacuum`. If there is one on each side, it is the one of less action.
std::variant<Nucleation, NoBounce> decay_of(double vacuum, const Potential& potential, int dims) {
  std::variant<Nucleation, NoBounce> best = NoBounce::kNothingLower;
  for (const double direction : {1.0, -1.0}) {
    const BouncePotential side{
        .value = [&](double f) { return potential.value(vacuum + direction * f); },
        .slope =
            [&](double f) {
              return direction * potential.derivative(vacuum + direction * f).real();
            },
        .least_distance = std::max(1e-6 * std::abs(vacuum), kLeastFieldDistance)};
    const auto found = find_bounce(side, dims);
    const auto* so_far = std::get_if<Nucleation>(&best);
    if (const auto* profile = std::get_if<RadialProfile>(&found)) {
      // Round-off must not decide between the two sides of a symmetric potential.
      const double action = profile->action(dims);
      if (so_far != nullptr && action > so_far->action * (1 - 1e-4)) continue;
      best = Nucleation{vacuum, direction, *profile, action};
    } else if (so_far == nullptr) {
      best = std::max(std::get<NoBounce>(best), std::get<NoBounce>(found));
    }
  }
  return best;
}

[[noreturn]] void refuse_bubbles(NoBounce reason, double vacuum, int dims, std::string_view key,
                                 const TermContext& context) {
  if (reason == NoBounce::kNothingLower) {
    context.refuse(key, fmt::format("bubbles need a false vacuum, but the potential is nowhere "
                                    "lower than at its minimum {:.6g}. If it has a higher minimum, "
                                    "give that as `false_vacuum`.",
                                    vacuum));
  }
  if (reason == NoBounce::kDegenerate) {
    context.refuse(key, fmt::format("the vacuum at {:.6g} is degenerate with the next, so a "
                                    "critical bubble would be infinitely large. Tilt the "
                                    "potential, or use `walls` for a bubble of a given radius.",
                                    vacuum));
  }
  if (reason == NoBounce::kNoBarrier) {
    context.refuse(key, fmt::format("no barrier holds the field at {:.6g}, so it rolls away "
                                    "without bubbles",
                                    vacuum));
  }
  context.refuse(key, fmt::format("the vacuum at {:.6g} is false, but has no O({}) bounce. That "
                                  "happens where V falls too steeply and without a minimum, as "
                                  "-phi^4 does for O(4): the action then keeps falling as the "
                                  "bubble shrinks.",
                                  vacuum, dims));
}

int bounce_dimensions(const BubbleStart& start, const TermContext& context) {
  return lump_dimensions(context) + (start.profile == BubbleStart::Profile::kCritical ? 1 : 0);
}

/// Unless it is given, the false vacuum is the first of these that can decay:
/// - `vev`, where the potential falls lower than that without a lowest minimum;
/// - the minimum next to `vev`;
/// - the one at or near 0, whose barrier is tiny beside `vev` after strong supercooling;
/// - a shallow one.
Nucleation nucleation_of(const BubbleStart& start, const TermContext& context) {
  const Potential& potential = context.potential;
  const int dims = bounce_dimensions(start, context);
  if (start.false_vacuum) {
    const auto vacuum = minimum_downhill(*start.false_vacuum, potential);
    if (!vacuum) context.refuse("false_vacuum", "the potential has no minimum downhill from there");
    auto decay = decay_of(*vacuum, potential, dims);
    if (auto* found = std::get_if<Nucleation>(&decay)) return std::move(*found);
    refuse_bubbles(std::get<NoBounce>(decay), *vacuum, dims, "false_vacuum", context);
  }
  if (!potential.has_minimum()) {
    context.refuse("type", "bubbles need a false vacuum, but this potential has no minimum");
  }
  const double vev = potential.vev();
  const std::array<std::function<std::optional<double>()>, 4> searches{
      [&] { return vev; }, [&] { return neighbouring_vacuum(potential); },
      [&] { return minimum_downhill(0, potential); }, [&] { return shallow_minimum(potential); }};
  std::pair<NoBounce, double> failure{NoBounce::kNothingLower, vev};
  for (const auto& search : searches) {
    const std::optional<double> minimum = search();
    if (!minimum) continue;
    const double vacuum = without_round_off(*minimum, vev);
    auto decay = decay_of(vacuum, potential, dims);
    if (auto* found = std::get_if<Nucleation>(&decay)) return std::move(*found);
    // Without a barrier, the search has found a hilltop or a slope rather than a vacuum.
    const NoBounce reason = std::get<NoBounce>(decay);
    if (reason != NoBounce::kNoBarrier && reason > failure.first) failure = {reason, vacuum};
  }
  refuse_bubbles(failure.first, failure.second, dims, "type", context);
}

Index bubble_count(const BubbleStart& start) {
  return start.centres.empty() ? start.count.value_or(1) : std::ssize(start.centres);
}

std::vector<Point> bubble_centres(const BubbleStart& start, const RadialProfile& profile,
                                  const TermTarget& target) {
  const Geometry& geometry = target.grid.geometry();
  if (!start.centres.empty()) return start.centres;
  if (!start.count) return {box_centre(geometry)};
  const double touching = 2 * profile.radius_at(0.5);
  return scatter(geometry, *start.count, {2 * profile.radius_at(0.01), touching, touching},
                 target.random);
}

/// The bubbles at one site, each with its height u = f(r) / f(0) there and its phase. Together
/// they have the height 1 - product of (1 - u). That is the sum of the u in their tails, but never
/// passes 1 where they overlap.
class BubbleOverlap {
 public:
  void add(double height, Complex phase_factor) {
    joint_ += height * (1 - joint_);
    sum_ += height;
    sum_with_phases_ += height * phase_factor;
  }
  /// The joint height, times the mean of the phase factors with the weights u.
  Complex value() const { return sum_ > 0 ? joint_ / sum_ * sum_with_phases_ : 0; }

 private:
  double joint_ = 0;
  double sum_ = 0;
  Complex sum_with_phases_;
};

}  // namespace

ScalarStart bubble_start() { return BubbleStart{}; }

config::Keys BubbleStart::keys(const TermKeys& types) {
  using namespace config;
  using enum Profile;
  return {key("centres", centres, types.points, "one bubble at each"),
          key("count", count, OrAuto{Whole{0, 1'000'000}},
              "how many to place at random; auto: those at `centres`, or else one in the middle"),
          key("profile", profile, Choice<Profile>{{"critical", kCritical}, {"thermal", kThermal}},
              "the O(d+1) bounce at t = 0, or the O(d) one"),
          key("false_vacuum", false_vacuum, OrAuto{kNumber},
              "a value near the minimum that lies outside the bubbles; auto: from the potential"),
          key("stretch", stretch, kPositive,
              "a factor on the bubbles' size; a little above 1 makes thermal ones grow"),
          key("phases", phases, ListOf<double, Number>{},
              "complex field: one for each; empty: random with `count`, and else 0")};
}

void BubbleStart::check(const TermContext& context) const {
  const Index number = bubble_count(*this);
  if (count) context.require_one_each("centres", centres.size(), *count, "bubbles");
  context.require_one_each("phases", phases.size(), number, "bubbles");
  if (!phases.empty()) context.require_complex("phases", "a phase");
  const Nucleation bubble = nucleation_of(*this, context);
  if (!phases.empty() && bubble.false_vacuum != 0) {
    context.refuse("phases", fmt::format("need a false vacuum at 0. This one lies at {:.6g}, and "
                                         "its bubbles share its phase.",
                                         bubble.false_vacuum));
  }
  const RadialProfile shape = bubble.profile.stretched(stretch);
  const double radius = shape.radius_at(0.5);
  if (number > 0) check_lump_on_lattice(shape, "bubble", 1, context);
  if (centres.empty() && number > 1 && !has_room(context.geometry, number, 2 * radius)) {
    context.refuse("count", fmt::format("{} bubbles of radius {:.4g} do not fit the box without "
                                        "overlap; give fewer, or enlarge the lattice",
                                        number, radius));
  }
  context.note(fmt::format(
      "the O({}) bounce has action {:.6g}. A bubble has radius {:.5g} and a wall {:.3g} thick. The "
      "field is {:.6g} at its centre, and {:.6g} in the false vacuum.",
      bounce_dimensions(*this, context), bubble.action, radius, shape.thickness(),
      bubble.false_vacuum + bubble.direction * shape.centre(), bubble.false_vacuum));
}

double BubbleStart::work_bytes(const Geometry& geometry, const Layout& layout) {
  return sizeof(BubbleOverlap) * static_cast<double>(layout.block(geometry, 0).sites());
}

double BubbleStart::outside(const TermContext& context) const {
  return nucleation_of(*this, context).false_vacuum;
}

void BubbleStart::add(const TermContext& context, const TermTarget& target) const {
  const Nucleation bubble = nucleation_of(*this, context);
  const RadialProfile shape = bubble.profile.stretched(stretch);
  const bool has_random_phases = centres.empty() && count.has_value() &&
                                 context.field.representation.is_complex() &&
                                 bubble.false_vacuum == 0;
  std::vector<BubbleOverlap> overlaps(target.grid.block().sites());
  const std::vector<Point> places = bubble_centres(*this, shape, target);
  for (Index i = 0; i < std::ssize(places); ++i) {
    double phase = has_random_phases ? 2 * std::numbers::pi * target.random.uniform(i)[0] : 0;
    if (!phases.empty()) phase = phases[i];
    const Complex phase_factor = std::polar(1.0, phase);
    for_each_site_near(target.grid, places[i], shape.reach(), [&](Index site, const Point& x) {
      const double height = shape.at(std::sqrt(dot_product(x, x))).value / shape.centre();
      overlaps[site].add(height, phase_factor);
    });
  }
  const double full_height = bubble.direction * shape.centre();
  for (Index site = 0; site < std::ssize(overlaps); ++site) {
    target.add(site, bubble.false_vacuum + full_height * overlaps[site].value(), 0);
  }
}

}  // namespace diracsea
