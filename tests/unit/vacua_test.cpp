#include "potential/vacua.hpp"

#include <gtest/gtest.h>

#include "planted_scalar.hpp"
#include "scalar/observables/threshold.hpp"

namespace diracsea {
namespace {

/// `shape` is a formula in x, which is phi over `field_unit`.
ScalarModel model_in_units(const std::string& shape, double field_unit = 1,
                           double energy_unit = 1) {
  std::string formula;
  for (const char letter : shape) formula += letter == 'x' ? "(phi/f)" : std::string(1, letter);
  return {kRealScalar,
          ExpressionPotential{"u*(" + formula + ")", {{"f", field_unit}, {"u", energy_unit}}}};
}

constexpr std::array<std::array<double, 2>, 3> kFieldAndEnergyUnits{
    {{1, 1}, {3e-15, 2e-41}, {7e14, 5e33}}};

TEST(Vacua, WallsLieHalfwayBetweenAdjacentMinimaInAnyUnit) {
  const double pi = std::numbers::pi;
  const std::vector<std::pair<std::string, std::vector<double>>> cases{
      {"(x^2-1)^2", {0}},
      {"x^2*(1-x)^2", {0.5}},
      {"x^4*(3+x)^2", {-1.5}},
      {"x^2*(x^2-4)^2", {-1, 1}},
      {"(abs(x)-1)^2", {0}},
      {"1-cos(x)", {-3 * pi, -pi, pi, 3 * pi, 5 * pi}},
      {"x^2", {}},
      {"x^4", {}},
      {"tanh(x)^2", {}},
      {"sqrt(1+x^2)-1", {}}};
  for (const auto& [shape, expected] : cases) {
    for (const auto& [field, energy] : kFieldAndEnergyUnits) {
      SCOPED_TRACE(fmt::format("{} in units of {}", shape, field));
      const auto potential = make_potential(model_in_units(shape, field, energy));
      WallLevels levels(*potential);
      const auto found = levels.within(-10 * field, 20 * field);
      ASSERT_EQ(found.size(), expected.size());
      for (std::size_t i = 0; i < found.size(); ++i)
        EXPECT_NEAR(found[i] / field, expected[i], 1e-6);
      EXPECT_EQ(neighbouring_vacuum(*potential).has_value(), !expected.empty());
    }
  }
}

TEST(Vacua, TheAutomaticThresholdLiesAboveTheVacuumInAnyUnit) {
  const double anharmonic = std::pow(1 - std::pow(1 - std::sqrt(1.0 / 3), 2), 2);
  const std::vector<std::pair<std::string, double>> cases{
      {"-x^2/8+x^4/8", 0}, {"(x^2-1)^2", anharmonic}, {"(x^2-1)^2-1e-6", anharmonic - 1e-6},
      {"1-cos(x)", 0.5},   {"8-cos(x)", 7.5},         {"sqrt(1+x^2)-1", std::cbrt(2.0) - 1}};
  for (const auto& [field, energy] : kFieldAndEnergyUnits) {
    for (const auto& [shape, expected] : cases) {
      const auto potential = make_potential(model_in_units(shape, field, energy));
      EXPECT_NEAR(oscillon_threshold(*potential, {}) / energy, expected, 1e-8)
          << shape << " in units of " << field;
    }
    for (const char* shape : {"x^2", "x^4"}) {
      const auto potential = make_potential(model_in_units(shape, field, energy));
      EXPECT_TRUE(std::isinf(oscillon_threshold(*potential, {}))) << shape;
    }
  }
}

TEST(Vacua, AWaveCrossesEachWallOfItsPotential) {
  const ProcessGrid grid = lone_grid({2, {5, 67, 1}, 0.5});
  const auto area = [&](const std::string& shape, double amplitude) {
    const WaveStart wave{{0, 1, 0}, amplitude, 0, 0.3};
    return PlantedScalar(grid, {wave}, model_in_units(shape)).series().at("wall_area") / 2.5;
  };
  EXPECT_DOUBLE_EQ(area("1-cos(x)", 3), 0);
  EXPECT_DOUBLE_EQ(area("1-cos(x)", 10), 8);
  EXPECT_DOUBLE_EQ(area("x^2*(1-x)^2", 0.4), 0);
  EXPECT_DOUBLE_EQ(area("x^2*(1-x)^2", 0.6), 2);
  EXPECT_DOUBLE_EQ(area("x^2", 1), 0);
  EXPECT_DOUBLE_EQ(area("-x^2", 1), 2);
}

}  // namespace
}  // namespace diracsea
