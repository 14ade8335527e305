// The vectorised evaluation of any formula: its values and its derivatives.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <numbers>
#include <random>

#include "potential_at_site.hpp"
#include "vector_targets.hpp"

namespace diracsea {
namespace {

constexpr double kUnitRounding = std::numeric_limits<double>::epsilon();

TEST(Tape, FunctionsMatchLongDoubleOverTheirWholeRange) {
  using Real = long double;
  struct Case {
    const char* text;
    Real (*value)(Real);
    Real (*slope)(Real);
    double range = 1e100;
  };
  using std::cos, std::cosh, std::exp, std::pow, std::sin, std::sinh, std::sqrt;
  // clang-format off
  const std::vector<Case> cases{
      {"sin(x)", sinl, cosl},
      {"cos(x)", cosl, [](Real x) { return -sin(x); }},
      {"tan(x)", tanl, [](Real x) { return 1 / (cos(x) * cos(x)); }},
      {"asin(x)", asinl, [](Real x) { return 1 / sqrt((1 - x) * (1 + x)); }},
      {"acos(x)", acosl, [](Real x) { return -1 / sqrt((1 - x) * (1 + x)); }},
      {"atan(x)", atanl, [](Real x) { return 1 / (1 + x * x); }},
      {"sinh(x)", sinhl, coshl, 700},
      {"cosh(x)", coshl, sinhl, 700},
      {"tanh(x)", tanhl, [](Real x) { return pow(cosh(x), -2); }},
      {"asinh(x)", asinhl, [](Real x) { return 1 / sqrt(1 + x * x); }},
      {"acosh(x)", acoshl, [](Real x) { return 1 / sqrt((x - 1) * (x + 1)); }},
      {"atanh(x)", atanhl, [](Real x) { return 1 / ((1 - x) * (1 + x)); }},
      {"exp(x)", expl, expl},
      {"log(x)", logl, [](Real x) { return 1 / x; }},
      {"log2(x)", log2l, [](Real x) { return std::numbers::log2e_v<Real> / x; }},
      {"log10(x)", log10l, [](Real x) { return std::numbers::log10e_v<Real> / x; }},
      {"sqrt(x)", sqrtl, [](Real x) { return 0.5 / sqrt(x); }},
      {"erf(x)", erfl, [](Real x) { return 2 * std::numbers::inv_sqrtpi_v<Real> * exp(-x * x); }, 3},
      {"erf(x) + x", [](Real x) { return erfl(x) + x; },
       [](Real x) { return 1 + 2 * std::numbers::inv_sqrtpi_v<Real> * exp(-x * x); }},
      {"x^-3", [](Real x) { return pow(x, -3); }, [](Real x) { return -3 * pow(x, -4); }, 1e30},
      {"x^2.5", [](Real x) { return pow(x, 2.5L); }, [](Real x) { return 2.5 * pow(x, 1.5L); }},
      {"1 - cos(x)", [](Real x) { return 2 * pow(sin(x / 2), 2); }, sinl},
      {"exp(x) - 1", expm1l, expl},
      {"cosh(x) - 1", [](Real x) { return 2 * pow(sinh(x / 2), 2); }, sinhl, 700},
      {"log(1 - x)", [](Real x) { return log1pl(-x); }, [](Real x) { return -1 / (1 - x); }},
      {"log(1 + x)", log1pl, [](Real x) { return 1 / (1 + x); }},
      {"sqrt(1 + x^2) - 1", [](Real x) { return x * x / (1 + sqrt(1 + x * x)); },
       [](Real x) { return x / sqrt(1 + x * x); }}};
  // clang-format on
  on_every_target([&] {
    for (const auto& [text, value, slope, range] : cases) {
      const TapeRunner tape(parse_formula({"a test", text, {"x"}}), {1});
      const auto is_close = [](double result, Real exact) {
        return std::abs(result - exact) <= 6 * kUnitRounding * std::abs(exact) + 1e-305;
      };
      for (double x = 1e-40; std::abs(x) < range;
           x *= std::abs(x) > 0.01 && std::abs(x) < 1000 ? -1.013 : -1.7) {
        const SiteResult result = tape_result(tape, {x});
        if (!std::isfinite(static_cast<double>(value(x)))) {
          ASSERT_FALSE(std::isfinite(result.value) || std::isfinite(result.forces[0])) << text << x;
          continue;
        }
        ASSERT_PRED2(is_close, result.value, value(x)) << text << " at " << x;
        ASSERT_PRED2(is_close, result.forces[0], slope(x)) << text << " at " << x;
      }
    }
  });
}

std::string random_formula(std::mt19937_64& random, int depth) {
  const auto pick = [&](const std::vector<std::string>& all) { return all[random() % all.size()]; };
  if (depth == 0) {
    return pick(
        {"phi", "chi", "phi", "chi", "phi^2", "(chi/3)^4", "scale_factor", "1", "2", "0.7"});
  }
  const std::string a = random_formula(random, depth - 1);
  const std::string b = random_formula(random, static_cast<int>(random() % depth));
  const std::string c = random_formula(random, 0);
  if (random() % 5 < 2) {
    const auto& [name, function] = *std::next(
        formula_functions().begin(), static_cast<int>(random() % formula_functions().size()));
    if (function.unary != nullptr) return fmt::format("{}({})", name, a);
    return fmt::format("{}({}, {}{})", name, a, b, function.binary != nullptr ? "" : ", " + c);
  }
  const std::string form = pick(
      {"{0} + {1}", "{0} - {1}", "{1} - {0}", "{0} * {1}", "{0} * {1} * {2}", "{0} / {1}",
       "{1} / {0}", "{0} * {0} + {1} * {0}", "-{0}", "{0}^2", "{0}^3", "{0}^-2", "{0}^1.5",
       "{0}^0.3", "{0}^{1}", "{2} > 0.9 ? {0} : {1}",
       "{2} <= 0.8 || phi == 5 ? {0} : chi >= 0.1 && chi != 3 ? {1} : {2}", "({2} < 1.1) * {0}"});
  return "(" + fmt::format(fmt::runtime(form), a, b, c) + ")";
}

// The reference differentiates forwards, one point at a time, with the maths library.
TEST(Tape, RandomFormulasMatchForwardDifferentiation) {
  std::mt19937_64 random(14);
  std::uniform_real_distribution<double> uniform(-1.5, 1.5);
  int compared = 0;
  for (int draw = 0; draw < 3000; ++draw) {
    const std::string text = random_formula(random, 1 + draw % 4);
    const std::vector<int> components{1 + draw / 4 % 2, 1 + draw / 8 % 2};
    const auto steps = parse_potential(two_fields(text));
    const TapeRunner tape(steps, components);
    const PointFormula forwards(steps);
    for (int trial = 0; trial < 4; ++trial) {
      Field fields(components[0] + components[1]);
      for (double& component : fields) component = uniform(random);
      const std::array<const double*, 2> own{fields.data(), &fields[components[0]]};
      Field point{0, 0, 2 + uniform(random)};
      for (int f = 0; f < 2; ++f) {
        point[f] = components[f] == 1 ? own[f][0] : std::hypot(own[f][0], own[f][1]);
      }
      const std::array exact{forwards(point, 0), forwards(point, 1)};
      if (!exact[0].is_finite() || !exact[1].is_finite()) continue;
      // How far rounding in any variable can move the results.
      double value_error = 0;
      std::array<double, 2> slope_error{};
      for (int moved = 0; moved < 3; ++moved) {
        Field near = point;
        near[moved] *= 1 + 1e-12;
        for (int f = 0; f < 2; ++f) {
          const Derivatives other = forwards(near, f);
          value_error += std::abs(other.value - exact[f].value) + 100 * exact[f].value_error;
          slope_error[f] += std::abs(other.slope - exact[f].slope) + 100 * exact[f].slope_error;
        }
      }
      if (!std::isfinite(value_error + slope_error[0] + slope_error[1])) continue;
      const SiteResult result = tape_result(tape, fields, point[2]);
      ++compared;
      EXPECT_NEAR(result.value, exact[0].value, value_error + 1e-13 * (1 + std::abs(result.value)))
          << text << " at " << point[0] << ", " << point[1];
      for (int c = 0; c < std::ssize(fields); ++c) {
        const int f = c < components[0] ? 0 : 1;
        EXPECT_NEAR(result.forces[c], exact[f].slope * fields[c] / point[f],
                    slope_error[f] + 1e-13 * (1 + std::abs(exact[f].slope)))
            << text << " at " << point[0] << ", " << point[1];
      }
    }
  }
  EXPECT_GT(compared, 8000);
}

TEST(Tape, ForcesAreRightAtAndNearZero) {
  struct Case {
    const char* text;
    double value;
    double slope;  // as the field falls to 0
  };
  for (const auto& [text, value, slope] : std::vector<Case>{{"chi^4*log(chi^2)", 0, 0},
                                                            {"chi^2*(ln(chi^2/9) - 1)", 0, 0},
                                                            {"chi^6*log(chi^6)", 0, 0},
                                                            {"sin(chi)/chi", 1, 0},
                                                            {"abs(chi)^2.3", 0, 0},
                                                            {"cos(chi)", 1, 0},
                                                            {"exp(-1/chi^2)", 0, 0},
                                                            {"sqrt(chi^2)", 0, 1},
                                                            {"abs(chi)", 0, 1}}) {
    for (const int components : {1, 2}) {
      const TapeRunner tape(parse_potential(two_fields(fmt::format("phi^2*(3 + {})", text))),
                            {1, components});
      for (const double chi : {0.0, 1e-290, -1e-200, 1e-160, -1e-155, 1e-80, 1e-60}) {
        SCOPED_TRACE(fmt::format("{} at {} in {} components", text, chi, components));
        const SiteResult result =
            tape_result(tape, components == 1 ? Field{2, chi} : Field{2, 0, chi});
        EXPECT_NEAR(result.value, 4 * (3 + value), 1e-14);
        EXPECT_NEAR(result.forces[0], 4 * (3 + value), 1e-14);
        EXPECT_NEAR(result.forces.back(), chi == 0 ? 0 : std::copysign(4 * slope, chi), 1e-14);
      }
    }
  }
  const auto logarithmic = make_joint_potential(two_fields("(phi^2 - 4)^2 + chi^4*log(chi^2)"));
  EXPECT_DOUBLE_EQ(logarithmic->along(0).vev(), 2);
  EXPECT_DOUBLE_EQ(logarithmic->along(0).mass(), std::sqrt(32));
  EXPECT_NEAR(logarithmic->along(0).value(1e6) / 1e24, 1 - 8e-12, 1e-12);
  EXPECT_EQ(logarithmic->curvature(1, Field{2, 0}, 1), 0);
}

TEST(Tape, IsUndefinedOnlyWhereTheFormulaIs) {
  const auto at = [](const char* text, double phi, double chi) {
    return tape_result(TapeRunner(parse_potential(two_fields(text)), {1, 1}), {phi, chi});
  };
  EXPECT_EQ(at("phi > 0 ? sqrt(phi)*chi : chi^2", -4, 3).forces, (Field{0, 6}));
  EXPECT_EQ(at("scale_factor > 2 ? sqrt(phi) : chi^2", -4, 3).forces, (Field{0, 6}));
  EXPECT_EQ(at("sqrt(max(phi, 0)) + chi", -4, 3).forces, (Field{0, 1}));
  EXPECT_EQ(at("chi + 1/(1 + exp(phi))", 1e4, 3).forces, (Field{0, 1}));
  EXPECT_EQ(at("chi + 1/cosh(phi)^2", -1e4, 3).forces, (Field{0, 1}));
  EXPECT_EQ(at("sqrt(phi^2 + chi^2)", 0, 0).forces, (Field{0, 0}));
  EXPECT_TRUE(std::isnan(at("chi*log(phi)", -1, 3).forces[0]));
  EXPECT_TRUE(std::isnan(at("chi*phi^0.3", -1e-200, 3).forces[0]));
  EXPECT_FALSE(std::isfinite(at("phi + 1/chi^2", 1, 0).forces[1]));
  EXPECT_EQ(joint_refusal(two_fields("phi^2/chi^2")), "accepted");
  EXPECT_NE(joint_refusal(two_fields("phi*chi/0")).find("not finite"), std::string::npos);
}

TEST(Tape, LogOfOnePlusXHoldsDownToMinusOne) {
  const TapeRunner tape(parse_formula({"a test", "log(1 + x)", {"x"}}), {1});
  on_every_target([&] {
    for (double gap = 0.9; gap > 2e-16; gap *= 0.93) {
      for (const double x : {-gap, gap - 1}) {
        ASSERT_NEAR(tape_result(tape, {x}).value / std::log1p(x), 1, 4 * kUnitRounding) << x;
      }
    }
  });
}

}  // namespace
}  // namespace diracsea
