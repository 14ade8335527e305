// Read r as time, and the bounce is the motion of a ball in the potential -U, with the friction
// (D - 1) / r (Coleman, Phys. Rev. D 15, 2929). Released at rest from too small an f, the ball
// turns back before it gets to 0. From too large an f it overshoots 0. Bisection finds the release
// between the two.

#include "scalar/starts/shooting.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "scalar/starts/bisection.hpp"

namespace diracsea {
namespace {

using ProfileNode = RadialProfile::Node;

/// A stretch of f on which U falls, from the top of a barrier to below U(0).
struct Descent {
  double top = 0;
  double end = 0;
  bool ends_in_minimum = false;  // else U falls for as far as it is finite
};

std::variant<Descent, NoBounce> first_descent(const BouncePotential& potential) {
  constexpr int kMostMinima = 100;  // a periodic potential has no last one
  // Minima count as degenerate if they differ by less than this fraction of the barrier.
  constexpr double kDegeneracy = 1e-9;

  double f = potential.least_distance;
  if (potential.slope(f) < 0) return NoBounce::kNoBarrier;
  const double vacuum = potential.value(f);
  const auto depth = [&](double at) { return vacuum - potential.value(at); };
  const auto least_depth = [&](double top) {
    return kDegeneracy * std::abs(depth(top)) +
           8 * std::numeric_limits<double>::epsilon() * std::abs(vacuum);
  };
  const auto falls = [&](double at) { return potential.slope(at) < 0; };
  const auto rises = [&](double at) { return potential.slope(at) > 0; };

  NoBounce reason = NoBounce::kNothingLower;
  double top = 0;  // of the last barrier, or 0 while U rises
  for (int minima = 0; minima < kMostMinima && f < kGreatestFieldDistance;) {
    const double next = f * kFieldDistanceGrowth;
    const double slope = potential.slope(next);
    if (!std::isfinite(slope)) break;
    if (top == 0 && slope < 0) {
      top = last_before(f, next, falls);
    } else if (top > 0 && slope > 0) {
      const double bottom = last_before(f, next, rises);
      if (depth(bottom) > least_depth(top)) return Descent{top, bottom, true};
      if (depth(bottom) >= -least_depth(top)) reason = NoBounce::kDegenerate;
      top = 0;
      ++minima;
    }
    f = next;
  }
  if (top > 0 && depth(f) > least_depth(top)) return Descent{top, f, false};
  return reason;
}

/// The path of the ball, until it overshoots 0 or turns back.
struct Shot {
  std::vector<ProfileNode> nodes;
  bool overshoots = false;
};

class Shooter {
 public:
  Shooter(const BouncePotential& potential, int dims, double top)
      : potential_(potential), dims_(dims), barrier_(potential.value(top)) {}

  /// Holds the ball at f = `release` until r = `wait`, and then lets it go.
  Shot shoot(double release, double wait = 0) const {
    constexpr double kTolerance = 1e-10;
    constexpr int kMostSteps = 20'000;
    // The speed that the ball would gain without friction sets the scale of f' and of r.
    const double speed = std::sqrt(2 * (barrier_ - potential_.value(release)));
    Shot shot{{{0, release, 0}}};
    if (!(speed > 0) || !std::isfinite(speed)) return shot;
    if (wait > 0) shot.nodes.push_back({wait, release, 0});
    double length = 1e-3 * release / speed;
    for (int tries = 0; tries < kMostSteps && std::isfinite(length); ++tries) {
      const auto [next, error] = step(shot.nodes.back(), length);
      const double excess =
          (std::abs(error.value) / release + std::abs(error.slope) / speed) / kTolerance;
      length *= std::isnan(excess) ? 0.2 : std::clamp(0.9 * std::pow(excess, -0.2), 0.2, 2.0);
      if (!(excess <= 1)) continue;
      shot.overshoots = next.value < 0;
      if (shot.overshoots || next.slope > 0 || next.radius == shot.nodes.back().radius) break;
      shot.nodes.push_back(next);
    }
    return shot;
  }

 private:
  /// f''. At r = 0, f' / r is f'' itself. U need not be defined beyond the vacuum.
  double acceleration(const ProfileNode& at) const {
    const double force = potential_.slope(std::max(at.value, kLeastFieldDistance));
    return at.radius == 0 ? force / dims_ : force - (dims_ - 1) * at.slope / at.radius;
  }

  /// One fifth-order step of Cash and Karp's Runge-Kutta method, and the estimate of its error.
  std::pair<ProfileNode, ProfileNode> step(const ProfileNode& from, double length) const {
    using Weights = std::array<double, 6>;
    static constexpr std::array<Weights, 6> kStages{
        {{},
         {1. / 5},
         {3. / 40, 9. / 40},
         {3. / 10, -9. / 10, 6. / 5},
         {-11. / 54, 5. / 2, -70. / 27, 35. / 27},
         {1631. / 55296, 175. / 512, 575. / 13824, 44275. / 110592, 253. / 4096}}};
    static constexpr Weights kFifthOrder{37. / 378, 0, 250. / 621, 125. / 594, 0, 512. / 1771};
    static constexpr Weights kFourthOrder{2825. / 27648, 0,     18575. / 48384, 13525. / 55296,
                                          277. / 14336,  1. / 4};
    Weights slopes{};
    Weights accelerations{};
    const auto advanced = [&](const Weights& weights) {
      ProfileNode node = from;
      for (std::size_t i = 0; i < weights.size(); ++i) {
        node.radius += length * weights[i];
        node.value += length * weights[i] * slopes[i];
        node.slope += length * weights[i] * accelerations[i];
      }
      return node;
    };
    for (std::size_t i = 0; i < kStages.size(); ++i) {
      const ProfileNode stage = advanced(kStages[i]);
      slopes[i] = stage.slope;
      accelerations[i] = acceleration(stage);
    }
    const ProfileNode fine = advanced(kFifthOrder);
    const ProfileNode coarse = advanced(kFourthOrder);
    return {fine, {0, fine.value - coarse.value, fine.slope - coarse.slope}};
  }

  const BouncePotential& potential_;
  int dims_;
  double barrier_;  // U at its top
};

/// Seeks the release on the descent, up to `farthest`. Empty if the ball never overshoots.
std::optional<Shot> shoot_by_release(const Shooter& shooter, double top, double farthest) {
  const auto overshoots = [&](double release) { return shooter.shoot(release).overshoots; };
  for (double near = top; near < farthest;) {
    const double far = std::min(1.5 * near, farthest);
    if (overshoots(far)) return shooter.shoot(last_before(near, far, overshoots));
    near = far;
  }
  return std::nullopt;
}

/// Seeks how long the ball must wait at `release` for the friction to fade.
std::optional<Shot> shoot_by_wait(const Shooter& shooter, double release) {
  constexpr int kMostDoublings = 40;
  const auto overshoots = [&](double wait) { return shooter.shoot(release, wait).overshoots; };
  double early = 0;
  double late = shooter.shoot(release).nodes.back().radius;
  for (int doubling = 0; doubling < kMostDoublings; ++doubling) {
    if (overshoots(late)) return shooter.shoot(release, last_before(early, late, overshoots));
    early = std::exchange(late, 2 * late);
  }
  return std::nullopt;
}

}  // namespace

std::variant<RadialProfile, NoBounce> find_bounce(const BouncePotential& potential, int dims) {
  // Inside a thin wall, f is exponentially close to the minimum: closer than a double can tell. So
  // the ball is released no nearer than this fraction, and waits there instead.
  constexpr double kNearestRelease = 1e-6;
  // Without a minimum, the search ends at this multiple of the barrier's distance. Farther out,
  // the integrator's error could pass for an overshoot.
  constexpr double kFarthestRelease = 4096;
  // The ball must come to rest within this fraction of f(0) from the vacuum.
  constexpr double kLargestMiss = 1e-3;

  const auto found = first_descent(potential);
  if (const auto* reason = std::get_if<NoBounce>(&found)) return *reason;
  const auto [top, end, ends_in_minimum] = std::get<Descent>(found);
  const double farthest =
      ends_in_minimum ? end - kNearestRelease * (end - top) : std::min(end, kFarthestRelease * top);
  const Shooter shooter(potential, dims, top);
  std::optional<Shot> shot = shoot_by_release(shooter, top, farthest);
  if (!shot && ends_in_minimum) shot = shoot_by_wait(shooter, farthest);
  if (!shot || shot->nodes.back().value > kLargestMiss * shot->nodes.front().value) {
    return NoBounce::kNoSolution;
  }
  return RadialProfile(std::move(shot->nodes));
}

}  // namespace diracsea
