#include "potential/potential.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "local_energy_checks.hpp"
#include "potential/joint_potential.hpp"
#include "potential/point_formula.hpp"
#include "real_or_complex.hpp"

namespace diracsea {
namespace {

using Constants = std::map<std::string, double>;
constexpr double kHalfTurn = std::numbers::pi;

std::shared_ptr<const Potential> from_formula(const std::string& text, bool is_complex = false,
                                              const Constants& constants = {}) {
  return make_potential({real_or_complex(is_complex), ExpressionPotential{text, constants}});
}

std::shared_ptr<const Potential> from_coefficients(const std::vector<double>& coefficients,
                                                   bool is_complex = false) {
  return make_potential({real_or_complex(is_complex), PolynomialPotential{coefficients}});
}

struct CurveOf {
  explicit CurveOf(const std::string& text) : formula(parse_formula({"a test", text, {"phi"}})) {}
  Derivatives operator()(double x) const { return formula(Field{x}, 0); }
  double curvature(double x) const { return formula.curvature(Field{x}, 0); }

  PointFormula formula;
};

std::string refusal_of(const std::string& text, const Constants& constants = {}) {
  try {
    from_formula(text, false, constants);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

struct ClosedForm {
  std::string formula;
  double (*value)(double);
  double (*slope)(double);
  double range;
};

TEST(Potential, QuarticAndPolynomialFollowTheirDefinitions) {
  const auto quartic = make_potential({kComplexScalar, QuarticPotential{-0.25, 3}});
  const Complex phi(0.3, -0.4);
  EXPECT_DOUBLE_EQ(quartic->value(phi), -0.25 * 0.25 / 2 + 3 * 0.0625 / 24);
  EXPECT_LT(std::abs(quartic->derivative(phi) - (-0.25 + 0.5 * 0.25) * phi), 1e-16);
  EXPECT_DOUBLE_EQ(quartic->vev(), std::sqrt(0.5));
  EXPECT_DOUBLE_EQ(quartic->mass(), std::sqrt(0.5));

  const std::vector<double> coefficients{1, 2, 3, 4, 5, 6};
  EXPECT_EQ(from_coefficients(coefficients)->value(-2), 1 - 4 + 12 - 32 + 80 - 192);
  EXPECT_EQ(from_coefficients(coefficients)->derivative(-2), 2.0 - 12 + 48 - 160 + 480);
  const auto radial = from_coefficients(coefficients, true);
  EXPECT_LT(std::abs(radial->derivative(phi) - (2 + 3 + 3 + 2.5 + 1.875) * phi / 0.5), 1e-14);
  EXPECT_EQ(radial->derivative(0), 0.0);
  EXPECT_LT(std::abs(radial->derivative(1e-200 * phi) - 4.0 * phi), 1e-14);
}

TEST(Potential, QuarticAsAFormulaHasTheSameBits) {
  for (const bool is_complex : {false, true}) {
    const Representation field = real_or_complex(is_complex);
    const auto built_in = make_joint_potential({field, QuarticPotential{-0.3, 1.7}});
    const auto typed =
        make_joint_potential({field, ExpressionPotential{"-abs(mu2)*phi^2/2 + lambda*phi*phi^3/24",
                                                         {{"mu2", -0.3}, {"lambda", 1.7}}}});
    for (double x = 1e-3; x < 1e3; x *= 1.1) {
      ASSERT_EQ(typed->slopes(Field{x}, 1), built_in->slopes(Field{x}, 1));
    }
  }
  EXPECT_NEAR(from_formula("(phi - 1.1)^14")->derivative(1.6).real(), 14 * std::pow(0.5, 13),
              1e-11);
}

TEST(Potential, FormulasMatchClosedFormsAtEveryScale) {
  using std::cos, std::exp, std::log, std::pow, std::sin, std::tanh;
  // clang-format off
  const std::vector<ClosedForm> cases{
      {"-phi^2/8 + phi^4/8", [](double x) { return (pow(x, 4) - x * x) / 8; },
       [](double x) { return pow(x, 3) / 2 - x / 4; }, 1e4},
      {"abs(phi)^6", [](double x) { return pow(x, 6); }, [](double x) { return 6 * pow(x, 5); }, 10},
      {"1 - cos(phi)", [](double x) { return 1 - cos(x); }, [](double x) { return sin(x); }, 300},
      {"1e6 + sin(phi)", [](double x) { return 1e6 + sin(x); }, [](double x) { return cos(x); }, 20},
      {"tanh(phi)^2", [](double x) { return pow(tanh(x), 2); },
       [](double x) { return 2 * tanh(x) / pow(std::cosh(x), 2); }, 1000},
      {"(1 - exp(-phi))^2", [](double x) { return pow(std::expm1(-x), 2); },
       [](double x) { return -2 * std::expm1(-x) * exp(-x); }, 8},
      {"phi^4 * (log(phi^2) - 1)", [](double x) { return pow(x, 4) * (log(x * x) - 1); },
       [](double x) { return pow(x, 3) * (4 * log(x * x) - 2); }, 10},
      {"abs(phi)^(2/3)", [](double x) { return std::cbrt(x * x); },
       [](double x) { return 2 / (3 * std::cbrt(x)); }, 10},
      {"abs(phi - 0.3)", [](double x) { return std::abs(x - 0.3); },
       [](double x) { return x > 0.3 ? 1.0 : -1.0; }, 1},
      {"phi^2 + exp(-(100*(phi - 2))^2)", [](double x) { return x * x + exp(-1e4 * pow(x - 2, 2)); },
       [](double x) { return 2 * x - 2e4 * (x - 2) * exp(-1e4 * pow(x - 2, 2)); }, 2.1}};
  // clang-format on
  for (const auto& form : cases) {
    for (const double f : {1.0, 1e-3, 1e3}) {
      std::string text = form.formula;
      for (auto at = text.find("phi"); at != std::string::npos; at = text.find("phi", at + 7)) {
        text.replace(at, 3, "(phi/f)");
      }
      for (const bool is_complex : {false, true}) {
        const auto potential = from_formula(text, is_complex, {{"f", f}});
        for (double x = form.range; std::abs(x) > 1e-6; x *= is_complex ? 0.993 : -0.993) {
          const Complex direction = is_complex ? std::polar(1.0, 1e3 * x) : 1;
          const double force = std::max(std::abs(form.slope(x)), std::abs(form.slope(x / 2)));
          const double scale = std::max(force, std::min(std::abs(x), 1.0));
          ASSERT_LE(
              std::abs(f * potential->derivative(f * x * direction) - form.slope(x) * direction),
              1e-12 * scale + 1e-15)  // 1 - exp(-x) itself rounds at this level
              << text << " with f = " << f << " at " << x;
          ASSERT_NEAR(potential->value(f * x * direction), form.value(x),
                      1e-15 * (1 + std::abs(form.value(x))) + 1e-12 * scale * std::abs(x))
              << text << " with f = " << f << " at " << x;
        }
      }
    }
  }
}

TEST(Potential, EveryFunctionHasItsDerivatives) {
  std::vector<std::string> formulas{"phi^phi",
                                    "2^-phi",
                                    "+phi/(1 + phi^2)",
                                    "acosh(1 + phi)",
                                    "phi > 1 || phi <= 0 ? phi : phi != 2 && phi < 1 ? -phi^3 : 0",
                                    "atan2(2, phi)"};
  for (const auto& [name, function] : formula_functions()) {
    if (name != "acosh") formulas.push_back(name + (function.unary ? "(phi^2)" : "(phi^2, phi)"));
  }
  for (const auto& text : formulas) {
    const CurveOf formula(text);
    const Derivatives left = formula(0.6 - 1e-5);
    const Derivatives right = formula(0.6 + 1e-5);
    EXPECT_NEAR(formula(0.6).slope, (right.value - left.value) / 2e-5, 1e-8) << text;
    EXPECT_NEAR(formula.curvature(0.6), (right.slope - left.slope) / 2e-5, 1e-7) << text;
  }
  EXPECT_DOUBLE_EQ(CurveOf(formulas[4])(0.5).value, -0.125);
  EXPECT_DOUBLE_EQ(CurveOf(formulas[4])(3).value, 3);
  EXPECT_EQ(CurveOf("-2^2 + 2^3^2 / 4 / 2 - min(3, phi, 5) +\n pi - _pi\n")(1).value, 59);
}

TEST(Potential, EnergyIsContinuousAndItsDerivativeIsTheForce) {
  const auto potential = from_formula("tanh(phi)^2 + cos(3*phi)/5");
  for (double edge = 1.0 / 256; edge < 8; edge += 1.0 / 256) {
    ASSERT_NEAR(potential->value(std::nextafter(edge, 0)), potential->value(edge), 5e-14) << edge;
    ASSERT_NEAR(difference_quotient(*potential, edge, 1e-3), potential->derivative(edge).real(),
                1e-10);
  }
}

TEST(Potential, TakesTheLimitsOfValueForceAndCurvatureAtZero) {
  struct Case {
    const char* formula;  // in u = phi / f
    double value;
    double slope;
    double curvature;
  };
  for (const auto& [formula, value, slope, curvature] :
       std::vector<Case>{{"(exp(u) - 1)/u", 1, 0.5, 1.0 / 3},
                         {"u/(exp(u) - 1)", 1, -0.5, 1.0 / 6},
                         {"log(1 + u)/u", 1, -0.5, 2.0 / 3},
                         {"(1 - cos(u))/u", 0, 0.5, 0},
                         {"(1 - cos(u))/u^2", 0.5, 0, -1.0 / 12},
                         {"(sqrt(1 + u) - 1)/u", 0.5, -0.125, 0.125},
                         {"(exp(u) - 1 - u)/u^2", 0.5, 1.0 / 6, 1.0 / 12},
                         {"(u - sin(u))/u^2", 0, 1.0 / 6, 0},
                         {"u^2/2 + u + sin(u)/u", 1, 1, 2.0 / 3},
                         {"u + u^4*log(u^2)", 0, 1, 0}}) {
    for (const double f : {1.0, 3e-12, 7e15}) {
      std::string text;
      for (const char c : std::string(formula)) text += c == 'u' ? "(phi/f)" : std::string(1, c);
      SCOPED_TRACE(fmt::format("{} with f = {}", formula, f));
      const auto potential = from_formula(text, false, {{"f", f}});
      EXPECT_NEAR(potential->value(0), value, 1e-10);
      EXPECT_NEAR(potential->derivative(0).real() * f, slope, 1e-8);
      EXPECT_NEAR(potential->curvature(0) * f * f, curvature, 1e-6);
    }
  }
  EXPECT_NEAR(from_formula("1 - sin(phi)/phi")->curvature(1e-9), 1.0 / 3, 1e-8);
  for (const char* pole : {"(exp(phi) - 1)/phi^2", "(1 - cos(phi))/phi^4"}) {
    EXPECT_FALSE(std::isfinite(from_formula(pole)->derivative(0).real())) << pole;
  }
}

TEST(Potential, FormulasMayBeUndefinedInPlaces) {
  const auto root = from_formula("sqrt(phi - 1) + log(phi)");
  EXPECT_NEAR(root->derivative(1.0001).real(), 50 + 1 / 1.0001, 1e-9);
  EXPECT_TRUE(std::isnan(root->derivative(0.9999).real()));
  EXPECT_TRUE(std::isnan(from_formula("log(phi)")->derivative(-1).real()));
  EXPECT_FALSE(std::isfinite(from_formula("1/phi^2")->derivative(0).real()));
  for (const bool is_complex : {false, true}) {
    for (const char* text :
         {"phi^4*log(phi^2)", "abs(phi)", "abs(phi)^(2/3)", "sin(phi)/phi - 1"}) {
      EXPECT_EQ(from_formula(text, is_complex)->derivative(0), 0.0) << text;
      EXPECT_EQ(from_formula(text, is_complex)->value(0), 0) << text;
    }
  }
  EXPECT_EQ(from_formula("phi^(2/3)", true)->derivative(0), 0.0);
  EXPECT_NEAR(from_formula("1 - cos(phi)", true)->derivative({0, 1e-200}).imag(), 1e-200, 1e-212);
  EXPECT_NEAR(from_formula("abs(phi)", true)->derivative({0, 1e-200}).imag(), 1, 1e-12);
}

TEST(Potential, FindsTheMinimumAndItsMass) {
  struct Case {
    const char* formula;
    double vev;
    double mass2;
  };
  for (const auto& [text, vev, mass2] :
       std::vector<Case>{{"1 - cos(phi)", 0, 1},
                         {"1 + cos(1000*phi)", kHalfTurn / 1000, 1e6},
                         {"sin(phi/1000)", -500 * kHalfTurn, 1e-6},
                         {"(phi^2 - 4)^2", 2, 32},
                         {"phi^4/4 + phi^3/3 - phi^2", -2, 6},
                         {"(1 - exp(-phi))^2", 0, 2},
                         {"tanh(phi - 3)^2", 3, 2},
                         {"phi^4*(log(phi^2) - 1/2)", 1, 8},
                         {"phi - log(phi)", 1, 1},
                         {"phi^2/2 - phi^4", 0, 1},
                         {"phi/2 - cos(phi)", -kHalfTurn / 6, std::sqrt(0.75)},
                         {"abs(phi)^2", 0, 2},
                         {"abs(phi - 0.3)", 0.3, 0},
                         {"phi^(2/3)", 0, 0},
                         {"phi^4", 0, 0}}) {
    const auto potential = from_formula(text);
    EXPECT_TRUE(potential->has_minimum()) << text;
    EXPECT_NEAR(potential->vev(), vev, 1e-14 * std::abs(vev)) << text;
    EXPECT_NEAR(potential->mass(), std::sqrt(mass2), 1e-13 * std::sqrt(mass2)) << text;
  }
  EXPECT_DOUBLE_EQ(from_coefficients({0, 0, -1, 1.0 / 3, 0.25})->vev(), -2);
  EXPECT_DOUBLE_EQ(from_coefficients({0, 0, -1, 1.0 / 3, 0.25}, true)->vev(), 1);
  for (const auto& potential :
       {from_formula("exp(-phi)"), from_formula("3"), from_coefficients({}),
        from_coefficients({0, 1}), make_potential({kRealScalar, QuarticPotential{-1, 0}})}) {
    EXPECT_FALSE(potential->has_minimum());
    EXPECT_EQ(potential->vev(), 0);
  }
}

// V(phi) becomes (f / L)^2 V(phi / f) when the field grows by f and lengths by L.
TEST(Potential, HoldsInAnyUnits) {
  struct Case {
    const char* formula;  // in u = phi / f
    double vev;
    double mass2;
    double mass_error = 1e-13;
  };
  const std::vector<Case> cases{{"(u^2 - 4)^2", 2, 32},
                                {"u^2 + u^12", 0, 2},
                                {"1 + cos(u)", kHalfTurn, 1},
                                {"tanh(u - 0.5)^2", 0.5, 2},
                                {"(1 - exp(-u))^2", 0, 2},
                                {"u^4*(log(u^2) - 1/2)", 1, 8},
                                {"1 - sin(u)/u", 0, 1.0 / 3, 1e-8},  // a limit of 0/0
                                {"abs(u)^2", 0, 2},
                                {"(1 + u^2)^0.3", 0, 0.6}};
  // The last two are fields of the Planck mass in GeV, and of 1e-6 of it in Planck units, rescaled.
  const std::vector<std::pair<double, double>> units{
      {1e15, 1e-15}, {1e-15, 1e15}, {1e-15, 1e-15}, {2.4e33, 1e3}, {1e-21, 1e6}};
  bool is_complex = false;
  for (const auto& [formula, vev, mass2, mass_error] : cases) {
    std::string text = std::string("A*(") + formula + ")";
    for (auto at = text.find('u'); at != std::string::npos; at = text.find('u')) {
      text.replace(at, 1, "(phi/f)");
    }
    is_complex = !is_complex;
    const auto plain = from_formula(text, is_complex, {{"A", 1}, {"f", 1}});
    for (const auto& [f, length] : units) {
      SCOPED_TRACE(testing::Message() << text << " with f = " << f << ", L = " << length);
      const double height = std::pow(f / length, 2);
      const Constants constants{{"A", height}, {"f", f}};
      const auto scaled = from_formula(text, is_complex, constants);
      EXPECT_TRUE(scaled->has_minimum());
      EXPECT_NEAR(scaled->vev() / f, vev, 1e-14 * vev);
      EXPECT_NEAR(scaled->mass() * length, std::sqrt(mass2), mass_error);
      for (double u = -40; std::abs(u) > 1e-9; u *= -0.9) {
        const double at = std::abs(u) < 2e-9 ? 0 : u;
        // Next to its 0/0 this formula cancels as typed.
        if (mass_error > 1e-13 && at != 0 && std::abs(at) < 0.1) continue;
        const double force = plain->derivative(at).real();
        const double scale = std::abs(force) + std::abs(plain->derivative(at / 2)) + 1e-3;
        ASSERT_NEAR(scaled->derivative(f * at).real() * f / height, force, 2e-12 * scale) << at;
        ASSERT_NEAR(scaled->value(f * at) / height, plain->value(at),
                    2e-12 * scale * (1 + std::abs(at)) + 1e-15 * std::abs(plain->value(at)))
            << at;
      }
    }
  }
}

TEST(Potential, ALongFormulaGetsAShortMessage) {
  std::string text = "phi^2 + phi";
  text.insert(0, 19998 - text.size(), ' ');
  EXPECT_EQ(parse_formula({"a test", text, {"phi"}}).back().name, "+");
  EXPECT_EQ(refusal_of(" " + text),
            "the potential's formula has 19999 characters, past the limit of 19998");
  text[10000] = '$';
  const std::string message = refusal_of(text);
  EXPECT_LT(message.size(), 500);
  EXPECT_EQ(message.find('$') - message.find('\n'), message.rfind('^') - message.rfind('\n'));
}

TEST(Potential, FormulaFollowsAFieldThatBlowsUp) {
  const auto potential = from_formula("abs(phi)^1.5");
  const Complex before = potential->derivative(1.2345);
  for (double phi = 1e-100; phi < 1e100; phi *= 1.005) {
    ASSERT_NEAR(potential->derivative(phi).real() / std::sqrt(phi), 1.5, 1e-12) << phi;
  }
  EXPECT_EQ(potential->derivative(1.2345), before);
}

TEST(Potential, RefusesABadFormulaWithThePlace) {
  struct Case {
    std::string formula;
    std::size_t place;
    const char* reason;
  };
  for (const auto& [text, place, reason] : std::vector<Case>{
           {"m * phi^2 + lam * phi^4", 12, "unknown name 'lam'; the names are phi, pi, m"},
           {"phi + ph", 6, "unknown name 'ph'"},
           {"phi + mass", 6, "unknown name 'mass'"},
           {"1 - cosine(phi)", 4, "unknown function 'cosine'"},
           {"1 - cos phi", 4, "'(' must follow"},
           {"2 phi", 2, "operator such as '*' is missing"},
           {"phi 2", 4, "operator such as '*' is missing"},
           {"m cos(phi)", 2, "operator such as '*' is missing"},
           {"phi * / 2", 6, "not expected"},
           {"m(phi)", 1, "not expected"},
           {"phi +", 5, "ends too early"},
           {"phi**2", 3, "'^'"},
           {"(1 + (phi)", 0, "never closed"},
           {"phi)", 3, "never opened"},
           {"phi = 3", 4, "cannot assign"},
           {"phi, 2", 3, "comma"},
           {"1 + (phi, 2)", 8, "comma"},
           {"1 + sin(phi, 2)", 4, "too many"},
           {"1 + pow(phi)", 4, "too few"},
           {"phi > 0 ? 1", 8, "':'"},
           {"phi : 1", 4, "'?'"},
           {"2 * \"phi\"", 4, "no meaning"},
           {"", 0, "empty"}}) {
    const std::string message = refusal_of(text, {{"m", 1}});
    EXPECT_NE(message.find(reason), std::string::npos) << message;
    EXPECT_TRUE(message.ends_with("    " + text + "\n    " + std::string(place, ' ') + "^"))
        << message;
  }
  for (const std::string name : {"phi", "sin", "2m", "a-b", ""}) {
    EXPECT_NE(refusal_of("phi", {{name, 1}}).find("constant '" + name + "'"), std::string::npos);
  }
  EXPECT_NE(refusal_of("phi/f", {{"f", 0}}).find("not finite"), std::string::npos);
}

}  // namespace
}  // namespace diracsea
