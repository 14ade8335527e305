#include <gtest/gtest.h>

#include <limits>

#include "base/error.hpp"
#include "planted_scalar.hpp"
#include "scalar/starts/scatter.hpp"

namespace diracsea {
namespace {

constexpr double kWellVev = PlantedScalar::kVev;
constexpr double kWellMass = PlantedScalar::kMass;

template <class Start, class Change>
Start start_with(const Change& change) {
  Start start;
  change(start);
  return start;
}

OscillonStart oscillon_gas(Index count) {
  return start_with<OscillonStart>([&](auto& start) { start.count = count; });
}

ScalarStart at_the_minimum() { return HomogeneousStart{std::nullopt, 0}; }

/// The central difference of a field that one rank holds.
Complex slope_along(const PlantedScalar& scalar, const Coord& x, int axis) {
  const Geometry& geometry = scalar.grid.geometry();
  const auto at = [&](Index step) {
    Coord there = x;
    there[axis] = (x[axis] + step + geometry.size[axis]) % geometry.size[axis];
    return scalar.state.phi_at(geometry.site_number(there));
  };
  return (at(1) - at(-1)) / (2 * geometry.spacing);
}

double total_momentum(const PlantedScalar& scalar, int axis) {
  double sum = 0;
  for_each_site(scalar.grid.block(), [&](Index i, const Coord& x) {
    sum -= (std::conj(scalar.state.pi_at(i)) * slope_along(scalar, x, axis)).real();
  });
  return sum * scalar.grid.geometry().cell_volume();
}

/// The largest |pi + velocity . grad phi|: zero for a field that moves rigidly.
double departure_from_drift(const PlantedScalar& scalar, const Point& velocity) {
  double largest = 0;
  for_each_site(scalar.grid.block(), [&](Index i, const Coord& x) {
    Complex rest = scalar.state.pi_at(i);
    for (int axis = 0; axis < 3; ++axis) rest += velocity[axis] * slope_along(scalar, x, axis);
    largest = std::max(largest, std::abs(rest));
  });
  return largest;
}

double least_distance(const std::vector<Point>& points, const Geometry& geometry) {
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const auto gap = [&](int axis) {
        return std::remainder(points[i][axis] - points[j][axis], geometry.length(axis));
      };
      least = std::min(least, std::hypot(gap(0), gap(1), gap(2)));
    }
  }
  return least;
}

TEST(ScalarStart, TermsAddUp) {
  const PlantedScalar scalar(lone_grid({2, {6, 5, 1}, 0.5}),
                             {HomogeneousStart{std::nullopt, {0.1, 0.2}},
                              WaveStart{{-1, 7, 0}, {0.3, -0.1}, {0, 0.5}, 0.4}},
                             PlantedScalar::double_well(true));
  const double shape = std::cos(2 * std::numbers::pi * (-2.0 / 6 + 21.0 / 5) + 0.4);
  EXPECT_LT(std::abs(scalar.state.phi_at(2 * 5 + 3) - kWellVev - shape * Complex(0.3, -0.1)),
            1e-13);
  EXPECT_LT(std::abs(scalar.state.pi_at(2 * 5 + 3) - Complex(0.1, 0.2 + 0.5 * shape)), 1e-13);
}

TEST(Scatter, KeepsItsDistanceAtEveryDensity) {
  struct Case {
    Geometry geometry;
    Index count;
    double distance;
  };
  for (const auto& [geometry, count, distance] :
       std::vector<Case>{{{2, {128, 128, 1}, 1}, 16, 20},
                         {{2, {128, 128, 1}, 1}, 120, 10},
                         {{2, {128, 128, 1}, 1}, 168, 10},
                         {{2, {50, 38, 1}, 1}, 3, 15},
                         {{2, {400, 12, 1}, 1}, 22, 15},
                         {{2, {1, 100, 1}, 1}, 4, 15},
                         {{1, {50, 1, 1}, 2}, 10, 10},
                         {{3, {64, 50, 40}, 1}, 12, 15},
                         {{3, {30, 30, 30}, 1}, 32, 10}}) {
    ASSERT_TRUE(has_room(geometry, count, 10)) << count;
    for (std::uint64_t seed = 0; seed < 10; ++seed) {
      const auto points =
          scatter(geometry, count, {20, 15, 10}, Random(seed, Stream::kScalarStart, 0));
      EXPECT_EQ(std::ssize(points), count);
      EXPECT_GE(least_distance(points, geometry), distance - 1e-9) << count;
    }
  }
  // No packing of discs fills more than 90.7 % of the plane.
  EXPECT_FALSE(has_room({2, {128, 128, 1}, 1}, 190, 10));
  EXPECT_FALSE(has_room({1, {99, 1, 1}, 1}, 10, 10));
}

TEST(Scatter, PlacesAHundredThousand) {
  const Random random(1, Stream::kScalarStart, 0);
  EXPECT_EQ(scatter({2, {10000, 10000, 1}, 1}, 100000, {23.2, 17.4, 11.6}, random).size(), 100000);
}

TEST(OscillonStart, EveryOscillonOfAGasIsCounted) {
  for (const auto& [size, count] : std::vector<std::pair<Coord, Index>>{
           {{128, 128, 1}, 16}, {{64, 64, 1}, 4}, {{50, 38, 1}, 3}, {{50, 38, 1}, 2}}) {
    const ProcessGrid grid = lone_grid({2, size, 1});
    for (std::uint64_t seed = 1; seed <= 30; ++seed) {
      const PlantedScalar gas(grid, {at_the_minimum(), oscillon_gas(count)},
                              PlantedScalar::double_well(false), seed);
      EXPECT_EQ(gas.series().at("oscillon_count"), count) << "seed " << seed;
    }
  }
}

TEST(OscillonStart, HasTheStatedProfileAcrossTheEdge) {
  OscillonStart start;
  start.positions = {{1.25, -2, 0}};
  start.phases = {0.7};
  const PlantedScalar scalar(lone_grid({2, {160, 150, 1}, 0.5}), {at_the_minimum(), start});
  for_each_site(scalar.grid.block(), [&](Index i, const Coord& x) {
    const double r = std::hypot(std::remainder(0.5 * static_cast<double>(x[0]) - 1.25, 80),
                                std::remainder(0.5 * static_cast<double>(x[1]) + 2, 75));
    const double dip = kWellVev * std::exp(-r * r / (5.8 * 5.8));
    ASSERT_NEAR(scalar.state.phi[0][i], kWellVev - dip * std::cos(0.7), 1e-13);
    ASSERT_NEAR(scalar.state.pi[0][i], 0.63 * dip * std::sin(0.7), 1e-9);
  });
}

TEST(OscillonStart, AMovingOneIsTheBoostOfOneAtRest) {
  OscillonStart start;
  start.positions = {{40, 0, 0}};
  start.velocities = {{0.6, 0, 0}};
  start.phases = {2};
  const auto boosted = [](double x, double t) {
    const double rest_x = 1.25 * (x - 40 - 0.6 * t);
    const double rest_t = 1.25 * (t - 0.6 * (x - 40));
    return -kWellVev * std::exp(-rest_x * rest_x / (5.8 * 5.8)) * std::cos(2 + 0.63 * rest_t);
  };
  const PlantedScalar scalar(lone_grid({1, {80, 1, 1}, 1}), {start});
  for (int x = 0; x < 80; ++x) {
    EXPECT_NEAR(scalar.state.phi[0][x], boosted(x, 0), 1e-9);
    EXPECT_NEAR(scalar.state.pi[0][x], (boosted(x, 1e-5) - boosted(x, -1e-5)) / 2e-5, 1e-9);
  }
}

TEST(WallStart, KinksHaveTheEnergyAndMomentumOfParticles) {
  WallStart start;
  start.positions = {78, 40};  // the first one reaches across the edge
  start.velocities = {0.6, 0};
  const PlantedScalar kinks(lone_grid({1, {1600, 1, 1}, 0.05}), {start});
  const double mass = 2 * kWellMass * kWellVev * kWellVev / 3;
  EXPECT_NEAR(kinks.energy() / mass, 1.25 + 1, 1e-4);
  EXPECT_NEAR(total_momentum(kinks, 0) / mass, 1.25 * 0.6, 1e-4);
  EXPECT_NEAR(kinks.state.phi[0][820], kWellVev * std::tanh(kWellMass / 2), 1e-9);
}

TEST(WallStart, ABubbleOfTrueVacuumGrowsInTheFalseOne) {
  // V' = phi (phi - 1) (phi - 3): a false vacuum at 0 and the true one at 3.
  const ScalarModel model{kRealScalar, PolynomialPotential{{0, 0, 1.5, -4.0 / 3, 0.25}}};
  WallStart start;
  start.shape = WallStart::Shape::kBubble;
  start.speed = 0.6;
  start.width = 0.5;
  const PlantedScalar bubble(lone_grid({2, {40, 40, 1}, 1}), {start}, model);
  EXPECT_NEAR(bubble.state.phi[0][0], 0, 1e-9);
  EXPECT_NEAR(bubble.state.phi[0][20 * 40 + 20], 3, 1e-9);
  EXPECT_NEAR(bubble.state.phi[0][26 * 40 + 28], 1.5, 1e-9);
  EXPECT_NEAR(bubble.state.pi[0][26 * 40 + 28], 1.5 * 0.6 * 1.25 / 0.5, 1e-9);
}

VortexStart four_vortices(double shift) {
  VortexStart start;
  start.positions = {{3.1, 4.2, 0}, {20.3, 9.4, 0}, {11.2, 17.9, 0}, {27.7, 20.1, 0}};
  start.velocities = {{0.3, 0.2, 0}, {-0.5, 0, 0}, {0, 0.4, 0}, {0.1, -0.1, 0}};
  start.windings = {1, -1, -1, 1};
  start.width = 2;
  for (Point& position : start.positions) position = {position[0] + shift, position[1] - shift, 0};
  return start;
}

TEST(VortexStart, TheEdgesOfTheBoxLeaveNoTrace) {
  for (const Coord& size : {Coord{36, 27, 1}, Coord{33, 45, 1}}) {
    const ProcessGrid grid = lone_grid({2, size, 1});
    const PlantedScalar first(grid, {four_vortices(0)}, PlantedScalar::double_well(true));
    for (const double shift : {7, 19, -100}) {
      const PlantedScalar moved(grid, {four_vortices(shift)}, PlantedScalar::double_well(true));
      EXPECT_NEAR(moved.energy(), first.energy(), 1e-7);
      EXPECT_EQ(moved.series().at("string_length"), 4);
    }
  }
}

TEST(VortexStart, AClosePairLeavesTheFarFieldAlone) {
  for (const Coord& size : {Coord{90, 80, 1}, Coord{80, 90, 1}}) {
    VortexStart start;
    start.positions = {{size[0] - 3.0, 10, 0}, {3, 10, 0}};
    const PlantedScalar pair(lone_grid({2, size, 1}), {start}, PlantedScalar::double_well(true));
    const auto at = [&](Index x, Index y) { return pair.state.phi_at(x * size[1] + y); };
    // One stray turn round the box would change the phase by 0.07 from site to site.
    EXPECT_LT(std::abs(at(41, 50) / at(40, 50) - 1.0), 0.01);
    EXPECT_LT(std::abs(at(40, 51) / at(40, 50) - 1.0), 0.01);
    EXPECT_NEAR(std::abs(at(40, 50)), kWellVev, 1e-9);
    // The first winds anticlockwise.
    EXPECT_GT(std::arg(at(size[0] - 3, 11) / at(size[0] - 2, 10)), 1);
  }
}

TEST(VortexStart, ACommonVelocityMovesTheFieldRigidly) {
  const Point velocity{0.3, -0.4, 0};
  VortexStart start = four_vortices(0);
  start.velocities.assign(4, velocity);
  const auto model = PlantedScalar::double_well(true);
  EXPECT_LT(departure_from_drift({lone_grid({2, {180, 140, 1}, 0.2}), {start}, model}, velocity),
            1e-3);

  VortexStart loop;
  loop.shape = VortexStart::Shape::kLoop;
  loop.axis = 1;
  loop.centre = Point{1, 2, 3};
  loop.velocities = {{0.2, 0.3, -0.1}};
  const PlantedScalar ring(lone_grid({3, {40, 36, 44}, 0.7}), {loop}, model);
  EXPECT_LT(departure_from_drift(ring, loop.velocities[0]), 5e-3);
}

TEST(VortexStart, AMovingCoreIsContracted) {
  VortexStart start;
  start.velocities = {{0, 0.8, 0}, {0, -0.8, 0}};
  const PlantedScalar pair(lone_grid({2, {160, 80, 1}, 1}), {start},
                           PlantedScalar::double_well(true));
  const double expected = kWellVev * std::tanh(5 * kWellMass / 2.6);
  EXPECT_NEAR(std::abs(pair.state.phi_at(45 * 80 + 40)), expected, 1e-9);
  EXPECT_NEAR(std::abs(pair.state.phi_at(40 * 80 + 43)), expected, 1e-9);
}

void expect_start_refused(const ScalarStart& term, const std::string& key,
                          const ScalarModel& model = PlantedScalar::double_well(false)) {
  try {
    term.check(
        {"scalar.initial.3", model.fields()[0], {2, {50, 38, 1}, 1}, *make_potential(model)});
    ADD_FAILURE() << "a bad " << key << " was accepted";
  } catch (const InputError& error) {
    EXPECT_TRUE(std::string(error.what()).starts_with("scalar.initial.3." + key + ": "))
        << error.what();
  }
}

TEST(ScalarStart, ARefusalNamesItsKey) {
  const ScalarModel single_well{kRealScalar, QuarticPotential{1, 1}};
  const ScalarModel complex = PlantedScalar::double_well(true);
  expect_start_refused(oscillon_gas(17), "count");
  expect_start_refused(oscillon_gas(std::numeric_limits<Index>::max()), "count");
  expect_start_refused(oscillon_gas(1), "amplitude", single_well);
  OscillonStart oscillon = oscillon_gas(1);
  oscillon.radius = 20;
  expect_start_refused(oscillon, "radius");
  oscillon.phases = {0, 1};
  expect_start_refused(oscillon, "phases");
  expect_start_refused(start_with<OscillonStart>([](auto& s) {
                         s.count = 1, s.velocities = {{0.8, 0.8, 0}};
                       }),
                       "velocities");
  expect_start_refused(WallStart{}, "type", single_well);
  expect_start_refused(start_with<WallStart>([](auto& s) {
                         s.positions = {1, 2, 3};
                       }),
                       "positions");
  expect_start_refused(start_with<WallStart>([](auto& s) { s.positions = {1, 51}; }), "positions");
  expect_start_refused(start_with<WallStart>([](auto& s) { s.axis = 2; }), "axis");
  expect_start_refused(VortexStart{}, "type");
  expect_start_refused(start_with<VortexStart>([](auto& s) {
                         s.windings = {1, 1};
                       }),
                       "windings", complex);
  expect_start_refused(
      start_with<VortexStart>([](auto& s) { s.shape = VortexStart::Shape::kLoop; }), "shape",
      complex);
}

}  // namespace
}  // namespace diracsea
