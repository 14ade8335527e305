#include "potential/joint_potential.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <random>

#include "potential/quartic_form.hpp"
#include "potential_at_site.hpp"
#include "vector_targets.hpp"

namespace diracsea {
namespace {

TEST(JointPotential, TwoFieldsFollowTheirClosedForm) {
  const auto potential = make_joint_potential(
      two_fields("2*(phi^2 - 1)^2 + 3*phi^2*chi^2/scale_factor^2 + 5*(chi - 0.5)^2", true, false));
  const Field phi{0.3, -0.4, 2};
  Field pi{1, 1, 1};
  const double sum = potential->kick({phi.data(), pi.data(), 1, 1}, {0.5, 0.25, 2, true});
  EXPECT_DOUBLE_EQ(sum, 1.125 + 0.75 + 11.25);
  EXPECT_DOUBLE_EQ(pi[0], 1 - 0.5 * 0.3 * (-6 + 6));
  EXPECT_DOUBLE_EQ(pi[2], 1 - 0.25 * (0.75 + 15));
  EXPECT_DOUBLE_EQ(result_at(*potential, phi, 1).forces[1], -0.4 * (-6 + 24));
  EXPECT_DOUBLE_EQ(potential->curvature(0, Field{0.5, 2}, 2), 6 - 8 + 6);
  EXPECT_DOUBLE_EQ(potential->curvature(1, Field{0.5, 2}, 2), 0.375 + 10);
  EXPECT_DOUBLE_EQ(potential->along(0).vev(), 1);
  EXPECT_DOUBLE_EQ(potential->along(0).mass(), 4);
  EXPECT_DOUBLE_EQ(potential->along(1).vev(), 0.5);
  EXPECT_DOUBLE_EQ(potential->along(1).value(1), 2 + 1.25);
}

TEST(JointPotential, QuarticFormsMatchTheTape) {
  std::mt19937_64 random(3);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int draw = 0; draw < 12; ++draw) {
    const auto any_kind = [&] {
      return Representation{static_cast<Representation::Kind>(random() % 3)};
    };
    ScalarModel model{any_kind(), {}};
    for (int extra = 0; extra <= draw % 3; ++extra) {
      model.extras.push_back({fmt::format("f{}", extra), draw >= 3 ? any_kind() : kRealScalar});
    }
    std::string text = "0";
    std::vector<int> components;
    for (const NamedField& field : model.fields()) {
      components.push_back(field.components());
      text += fmt::format(" + ({})*{}^2", uniform(random), field.name);
      for (const NamedField& other : model.fields()) {
        if (other.name < field.name) continue;
        text += fmt::format(" + ({})*({}*{})^2", uniform(random), field.name, other.name);
      }
    }
    model.potential = ExpressionPotential{text, {}};
    ASSERT_TRUE(QuarticForm::of(parse_potential(model), components).has_value());
    Field phi(model.all_components());
    Field pi(phi.size());
    for (double& component : phi) component = uniform(random);
    const SiteResult exact = tape_result(TapeRunner(parse_potential(model), components), phi);
    EXPECT_NEAR(make_joint_potential(model)->kick({phi.data(), pi.data(), 1, 1}, {2, 3, 1, true}),
                exact.value, 1e-14 * (1 + std::abs(exact.value)));
    for (int c = 0; c < std::ssize(phi); ++c) {
      EXPECT_NEAR(pi[c], (c < components[0] ? -2 : -3) * exact.forces[c], 1e-13) << text;
    }
  }
  const auto higgs = make_joint_potential(two_fields("(phi^2 - 1)^2 + chi^2"));
  EXPECT_NEAR(result_at(*higgs, {1 + 1e-9, 0}).value, 4e-18, 1e-23);
}

TEST(JointPotential, HoldsInAnyUnits) {
  for (const char* text :
       {"A*((phi/f)^4 + (phi*chi/f^2)^2)", "A*(tanh(phi/f)^2 + (chi/f)^20)",
        "A*(chi/f)^4*log((chi/f)^2 + (phi/f)^2)", "A*abs(phi/f)^2.6*f*sin(chi/f)/chi"}) {
    const auto in_units = [&](double f, double length) {
      return make_joint_potential(
          two_fields(text, true, false, {{"f", f}, {"A", std::pow(f / length, 2)}}));
    };
    const auto plain = in_units(1, 1);
    for (const auto& [f, length] : {std::pair{1e15, 1e-15}, {1e-15, 1e15}, {2.4e33, 1e3}}) {
      const auto scaled = in_units(f, length);
      for (const Field& u : {Field{0.3, -0.9, 0.7}, Field{0, 0, 0.5}, Field{1, 2, 0}, Field(3)}) {
        SCOPED_TRACE(fmt::format("{} with f = {} at {}, {}", text, f, u[0], u[2]));
        const SiteResult expected = result_at(*plain, u);
        const SiteResult result = result_at(*scaled, {f * u[0], f * u[1], f * u[2]});
        EXPECT_NEAR(result.value * std::pow(length / f, 2), expected.value, 1e-13);
        for (int c = 0; c < 3; ++c) {
          EXPECT_NEAR(result.forces[c] * length * length / f, expected.forces[c], 1e-13);
        }
      }
    }
  }
}

TEST(JointPotential, BuiltInTypesActOnPhiAlone) {
  const auto potential = make_joint_potential(
      {kRealScalar, PolynomialPotential{{7, 0, 3}}, {{"chi", kComplexScalar}}});
  const SiteResult result = result_at(*potential, {2, 5, 6});
  EXPECT_EQ(result.value, 19);
  EXPECT_EQ(result.forces, (Field{12, 0, 0}));
  EXPECT_EQ(potential->curvature(1, Field{2, 5}, 1), 0);
  EXPECT_EQ(potential->along(1).value(3), 7);
  EXPECT_TRUE(potential->along(1).representation().is_complex());
}

TEST(JointPotential, SitesAreIndependentAndTheSumIsOfTheValues) {
  constexpr Index kSites = 611;
  std::mt19937_64 random(2);
  std::uniform_real_distribution<double> uniform(-3, 3);
  int count = 0;
  for (const char* text :
       {"phi^4/4 + 3*phi^2*chi^2", "(phi^2 - 1)^2 + chi^2*(1 + phi^2 + chi^2)",
        "tanh(phi/2)^2 + phi^2*chi^2/scale_factor", "sin(chi)/chi + abs(phi)^1.3", "phi^3*chi + 2",
        "phi - phi^2 + phi^4", "erf(phi)^2", "1 + phi^2 + (phi*chi)^2", "tanh(phi)^2",
        "phi^4/8 - phi^2"}) {
    for (int kind = 0; kind < 3; ++kind, ++count) {
      SCOPED_TRACE(text);
      ScalarModel model = two_fields(text, false, count % 2 == 1);
      model.representation.kind = static_cast<Representation::Kind>(kind);
      const auto potential = make_joint_potential(model);
      Field phi(model.all_components() * kSites);
      Field start(phi.size());
      for (double& x : phi) x = random() % 20 == 0 ? 0 : uniform(random);
      for (double& x : start) x = uniform(random);
      on_every_target([&] {
        Field whole = start;
        Field values(kSites);
        const double sum =
            potential->kick({phi.data(), whole.data(), kSites, kSites}, {0.3, 0.7, 1.5, true});
        potential->add_values({phi.data(), nullptr, kSites, kSites}, 1.5, values.data());
        EXPECT_NEAR(sum, std::reduce(values.begin(), values.end()), 1e-12 * std::abs(sum));

        Field pieces = start;
        Field piece_values(kSites);
        for (Index end = kSites, length = 0; end > 0; end -= length) {
          length = std::min(length + 1, end);
          const FieldsSpan span{&phi[end - length], &pieces[end - length], kSites, length};
          potential->kick(span, {0.3, 0.7, 1.5, false});
          potential->add_values(span, 1.5, &piece_values[end - length]);
        }
        EXPECT_EQ(whole, pieces);
        EXPECT_EQ(values, piece_values);
      });
    }
  }
}

// With m = 1, a displacement d from v costs d^2/2.
TEST(JointPotential, NothingCancelsThatWouldNotAsTyped) {
  constexpr double kVev = 1e8;
  for (const char* text : {"(phi^2 - v^2)^2/(8*v^2)", "(phi - v)^2*(phi + v)^2/(8*v^2)",
                           "v^2*((phi/v)^2 - 1)^2/8", "(phi^2 - v^2)^2/(8*v^2) + phi^2*chi^2",
                           "(phi^2 + chi^2 - v^2)^2/(8*v^2)", "(phi - v)^2/2"}) {
    for (const bool is_complex : {false, true}) {
      SCOPED_TRACE(text);
      const auto potential =
          make_joint_potential(two_fields(text, is_complex, false, {{"v", kVev}}));
      const SiteResult result =
          result_at(*potential, is_complex ? Field{kVev + 0.5, 0, 0} : Field{kVev + 0.5, 0});
      EXPECT_NEAR(result.value, 0.125, 1e-7);
      EXPECT_NEAR(result.forces[0], 0.5, 1e-7);
      ASSERT_EQ(potential->vacuum().size(), 2);
      EXPECT_NEAR(potential->vacuum()[0], kVev, 1e-7);
      EXPECT_NEAR(potential->vacuum_energy(), 0, 1e-14);
      EXPECT_NEAR(potential->through_vacuum().mass(), 1, 1e-12);
    }
  }
  const auto valley = make_joint_potential(two_fields("(phi^2 - chi^2)^2"));
  EXPECT_NEAR(result_at(*valley, {kVev + 0.5, kVev}).value / 1e16, 1, 1e-7);
  const auto barrier = make_joint_potential(two_fields("phi^2 + exp(-((phi - 4.995)/1e-4)^2)"));
  EXPECT_NEAR(result_at(*barrier, {4.995, 0}).value, 4.995 * 4.995 + 1, 1e-12);
}

TEST(JointPotential, TheVacuumOfCoupledFieldsIsFoundToRounding) {
  const auto potential = make_joint_potential(
      two_fields("(phi - v)^2 + (chi - 2*v)^2 + (phi - chi + v)^2/2", false, false, {{"v", 1e8}}));
  ASSERT_EQ(potential->vacuum().size(), 2);
  EXPECT_NEAR(potential->vacuum()[0], 1e8, 1e-6);
  EXPECT_NEAR(potential->vacuum()[1], 2e8, 1e-6);
}

TEST(JointPotential, AHundredFieldsHaveTheirVacuumAndMasses) {
  ScalarModel model;
  std::string squares = "phi^2";
  for (int i = 0; i < 100; ++i) {
    model.extras.push_back({fmt::format("c{}", i)});
    squares += fmt::format(" + c{}^2", i);
  }
  for (const double v2 : {2, 3, 5}) {  // rounding gives the Goldstone bosons either sign of V''
    model.potential = ExpressionPotential{fmt::format("({} - {})^2/4", squares, v2), {}};
    const auto potential = make_joint_potential(model);
    ASSERT_EQ(potential->vacuum().size(), 101);
    EXPECT_DOUBLE_EQ(potential->vacuum()[0], std::sqrt(v2));
    for (int field = 1; field <= 100; ++field) {
      EXPECT_EQ(potential->vacuum()[field], 0);
      EXPECT_NEAR(potential->along(field).mass(), std::sqrt(2 * v2), 1e-14);
    }
  }
}

TEST(JointPotential, AFieldAtZeroTakesItsLimitAlongAnother) {
  const auto potential = make_joint_potential(
      two_fields("(phi > 0 ? sin(chi*phi)/chi - 3 : 5)^2 + (exp(chi) - 1)/chi"));
  EXPECT_NEAR(result_at(*potential, {2, 0}).forces[1], 0.5, 1e-9);
  EXPECT_NEAR(potential->along(0).value(2), 2, 1e-10);
  EXPECT_NEAR(potential->along(0).derivative(2).real(), -2, 1e-10);
}

// A doublet (1, 2, 2, 4) r/5 must act as a real field r, with its force along itself.
TEST(JointPotential, ADoubletActsThroughItsModulus) {
  const Field direction{0.2, -0.4, 0.4, 0.8};
  for (const auto& form : std::vector<decltype(ScalarModel::potential)>{
           QuarticPotential{-2, 3}, PolynomialPotential{{1, -2, 3, 4, 5}},
           ExpressionPotential{"phi^4/4 - phi^2 + 3*phi^2*chi^2 + chi^2", {}},
           ExpressionPotential{"(phi^2 - 4)^2 + (chi^2 - 1)^2 + phi^2*chi^2/8", {}},
           ExpressionPotential{"cos(phi) + abs(phi)*chi^2/99 + sin(chi)/chi + chi^4", {}}}) {
    const Representation doublet{Representation::Kind::kDoublet};
    const auto real = make_joint_potential({kRealScalar, form, {{"chi"}}});
    const auto both = make_joint_potential({doublet, form, {{"chi", doublet}}});
    for (const Field& moduli : {Field{1.5, 0.7}, Field{0.3, 0}}) {
      Field components;
      for (int c = 0; c < 8; ++c) components.push_back(moduli[c / 4] * direction[c % 4]);
      const SiteResult expected = result_at(*real, moduli);
      const SiteResult result = result_at(*both, components);
      EXPECT_NEAR(result.value, expected.value, 1e-13);
      EXPECT_NEAR(both->value(moduli, 1), expected.value, 1e-13);
      for (int c = 0; c < 8; ++c) {
        EXPECT_NEAR(result.forces[c], expected.forces[c / 4] * direction[c % 4], 1e-13);
        EXPECT_EQ(both->curvature(c / 4, moduli, 1), real->curvature(c / 4, moduli, 1));
      }
    }
    EXPECT_NEAR(both->along(0).vev(), real->along(0).vev(), 1e-14);
    ASSERT_EQ(both->vacuum().size(), real->vacuum().size());
    for (std::size_t f = 0; f < real->vacuum().size(); ++f) {
      EXPECT_NEAR(both->vacuum()[f], real->vacuum()[f], 1e-12);
    }
  }
}

TEST(JointPotential, ExplainsTheNamesOfAFormula) {
  const auto says = [](const ScalarModel& model, const char* words) {
    return joint_refusal(model).find(words) != std::string::npos;
  };
  EXPECT_TRUE(says(two_fields("phi*psi", false, false, {{"g", 1}}),
                   "unknown name 'psi'; the names are phi, chi, scale_factor, pi, g"));
  EXPECT_TRUE(says(two_fields("chi", false, false, {{"chi", 1}}), "constant 'chi' has the name"));
  ScalarModel model = two_fields("phi^2*scale_factor");
  model.knows_scale_factor = false;
  EXPECT_TRUE(says(model, "needs an expansion of type fixed"));
  for (const char* name : {"sin", "pi", "_e", "scale_factor", "phi", "2x"}) {
    model = two_fields("phi^2");
    model.extras[0].name = name;
    EXPECT_TRUE(says(model, name)) << name;
  }
  EXPECT_FALSE(builtin_meaning("chi").has_value());

  for (const bool knows : {false, true}) {
    model = two_fields("chi*scale_factor", false, false, {{"scale_factor", 3}});
    model.knows_scale_factor = knows;
    EXPECT_EQ(result_at(*make_joint_potential(model), {1, 2}, 10).value, 6);
  }
}

}  // namespace
}  // namespace diracsea
