#include "fermion/sea/counterterms.hpp"

#include "base/error.hpp"
#include "fermion/sea/sea_moments.hpp"
#include "local_energy_checks.hpp"

namespace diracsea {
namespace {

struct SeaCase {
  Geometry geometry;
  FermionModel fermions;
  bool is_complex = false;

  std::shared_ptr<const LocalEnergy> table() const {
    return make_counterterm(geometry, fermions, is_complex);
  }
};

struct DirectSums {
  double energy = 0;
  Complex force = 0;
  double z = 1;
};

/// The definitions, summed over every momentum.
DirectSums direct_sums(const SeaCase& sea, Complex mass) {
  const auto& [geometry, fermions, is_complex] = sea;
  const double a = geometry.spacing;
  std::array<std::vector<std::pair<double, double>>, 3> axes;  // p^2 and the Wilson term
  for (int j = 0; j < 3; ++j) {
    for (Index k = 0; k < geometry.size[j]; ++k) {
      const double angle = a * geometry.momentum(j, k, fermions.boundary);
      const double sine = std::abs(std::sin(angle)) < 1e-14 ? 0 : std::sin(angle);
      axes[j].emplace_back(sine * sine / (a * a), fermions.r() / a * (1 - std::cos(angle)));
    }
  }
  std::array<long double, 4> sums{};
  for_each_site(Block{{0, 0, 0}, geometry.size}, [&](Index, const Coord& k) {
    const double p2 = axes[0][k[0]].first + axes[1][k[1]].first + axes[2][k[2]].first;
    const Complex m = mass + (axes[0][k[0]].second + axes[1][k[1]].second + axes[2][k[2]].second);
    const double omega = p2 == 0 ? std::abs(m) : std::sqrt(p2 + std::norm(m));
    if (omega == 0) return;
    sums[0] += omega;
    sums[1] += m.real() / omega;
    sums[2] += m.imag() / omega;
    sums[3] += p2 / (omega * omega * omega * omega * omega);
  });
  const auto mean = [&](int i) {
    return sea.fermions.multiplicity(sea.geometry.dims) * static_cast<double>(sums[i]) /
           sea.geometry.volume();
  };
  const double bands = spinor_components(geometry.dims, is_complex) / 2.0;
  const double g = fermions.coupling;
  return {bands * mean(0), -g * bands * Complex(mean(1), mean(2)), 1 - g * g / 2 * mean(3)};
}

std::vector<SeaCase> every_kind_on(const Geometry& geometry, double r = 1) {
  std::vector<SeaCase> cases;
  for (const auto kind : {Discretisation::kNaive, Discretisation::kWilson}) {
    for (const auto boundary : {Boundary::kAntiperiodic, Boundary::kPeriodic}) {
      for (const bool is_complex : {false, true}) {
        cases.push_back({geometry,
                         {.coupling = 0.5,
                          .flavours = 1.5,
                          .discretisation = kind,
                          .wilson_r = r,
                          .boundary = boundary,
                          .renormalisation_mass = {}},
                         is_complex});
      }
    }
  }
  return cases;
}

/// Tries masses at all distances from each one that makes a corner of the zone massless.
void expect_table_matches_sums(const SeaCase& sea, int trials) {
  const auto table = sea.table();
  const double a = sea.geometry.spacing;
  const double strongest = std::abs(direct_sums(sea, 1e9).force);
  std::mt19937_64 random(2);
  std::uniform_real_distribution<double> uniform;
  for (int trial = 0; trial < trials; ++trial) {
    const double distance = std::pow(10, 6 * uniform(random) - 4.5) / a;
    const double angle = sea.is_complex ? 7 * uniform(random) : 0;
    const Complex mass = -2 * sea.fermions.r() / a * (trial % (sea.geometry.dims + 1)) +
                         (uniform(random) < 0.5 ? -1.0 : 1.0) * std::polar(distance, angle);
    const Complex phi = -mass / sea.fermions.coupling;
    const DirectSums exact = direct_sums(sea, mass);
    SCOPED_TRACE(testing::Message()
                 << sea.geometry.size[0] << " sites, r " << sea.fermions.r() << ", M " << mass);
    ASSERT_NEAR(table->value(phi), exact.energy, 1e-11 * exact.energy);
    ASSERT_LE(std::abs(table->derivative(phi) - exact.force), 1e-9 * strongest);
  }
}

std::string z_refusal(const SeaCase& sea, const Potential& potential) {
  try {
    wave_function_renormalisation(sea.geometry, sea.fermions, potential);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(Counterterm, MatchesTheMomentumSum) {
  for (const Geometry& geometry : std::vector<Geometry>{{1, {1, 1, 1}, 1},
                                                        {1, {2, 1, 1}, 1},
                                                        {1, {37, 1, 1}, 0.05},
                                                        {1, {4096, 1, 1}, 1},
                                                        {2, {6, 6, 1}, 1},
                                                        {2, {128, 128, 1}, 1},
                                                        {2, {9, 202, 1}, 3},
                                                        {3, {8, 8, 8}, 0.5},
                                                        {3, {5, 12, 5}, 1},
                                                        {3, {10, 3, 10}, 1},
                                                        {3, {7, 1, 150}, 1}}) {
    for (const SeaCase& sea : every_kind_on(geometry)) expect_table_matches_sums(sea, 40);
  }
}

TEST(Counterterm, MatchesTheMomentumSumForAnyWilsonParameter) {
  for (const double r : {0.01, 0.5, 1.9, 8.0}) {
    for (const Geometry& geometry : {Geometry{1, {999, 1, 1}, 1}, Geometry{3, {6, 4, 90}, 0.7}}) {
      for (const SeaCase& sea : every_kind_on(geometry, r)) {
        if (sea.fermions.is_wilson()) expect_table_matches_sums(sea, 60);
      }
    }
  }
}

TEST(Counterterm, HoldsOnTheKinksAndAtExtremeMasses) {
  for (SeaCase sea : every_kind_on({2, {6, 8, 1}, 1})) {
    sea.fermions.mass = 0.25;
    const auto table = sea.table();
    for (const double mass : {0.0, -2.0, -4.0, 1e-15, -1e-15, 1e8, -1e120}) {
      const double phi = (0.25 - mass) / 0.5;
      const DirectSums exact = direct_sums(sea, sea.fermions.mass_at(phi));
      EXPECT_NEAR(table->value(phi), exact.energy, 1e-11 * exact.energy) << mass;
      EXPECT_LE(std::abs(table->derivative(phi) - exact.force), 1e-9) << mass;
      EXPECT_EQ(table->derivative(phi).imag(), 0);
    }
    const double slope = direct_sums(sea, -1e100).force.real();
    EXPECT_NEAR(table->derivative(1e300).real(), slope, 1e-12);
    EXPECT_NEAR(table->value(1e300) / 1e300, slope, 1e-12);
    expect_non_finite_stays_so(*table);
  }
}

TEST(Counterterm, ARealScalarFeelsTheRealForceOfAComplexMass) {
  for (SeaCase sea : every_kind_on({2, {6, 8, 1}, 1})) {
    if (!sea.is_complex) continue;  // the direct sums need the spinors of a complex mass
    sea.fermions.mass = {0.3, -0.4};
    const auto table = make_counterterm(sea.geometry, sea.fermions, false);
    const DirectSums exact = direct_sums(sea, sea.fermions.mass_at(1.7));
    EXPECT_NEAR(table->value(1.7), exact.energy, 1e-11 * exact.energy);
    EXPECT_LE(std::abs(table->derivative(1.7) - exact.force.real()), 1e-9);
  }
}

TEST(Counterterm, ForceIsZeroWhereTheRoundedMassIs) {
  const FermionModel fermions{.coupling = 0.3,
                              .mass = 0.3 * 0.7,
                              .boundary = Boundary::kPeriodic,
                              .renormalisation_mass = {}};
  const SeaCase sea{{1, {8, 1, 1}, 1}, fermions};
  EXPECT_EQ(sea.table()->derivative(0.7), 0.0);
}

TEST(Counterterm, ForceIsTheDerivativeOfTheEnergy) {
  for (const SeaCase& sea : every_kind_on({2, {12, 10, 1}, 1})) {
    const auto table = sea.table();
    for (double x = -1.125; x < 10; x += 0.25) {  // on the edges of cells
      const Complex phi(x, sea.is_complex ? 0.375 : 0);
      const Complex force = table->derivative(phi);
      ASSERT_NEAR(difference_quotient(*table, phi, 4e-3), force.real(), 1e-8) << x;
      if (!sea.is_complex) continue;
      ASSERT_NEAR(difference_quotient(*table, phi, {0, 4e-3}), force.imag(), 1e-8) << x;
    }
  }
}

TEST(Counterterm, SitesAreIndependent) {
  for (const SeaCase& sea : every_kind_on({2, {6, 7, 1}, 1})) {
    expect_sites_are_independent([&] { return sea.table(); }, 10);
  }
}

TEST(Renormalisation, MassComesFromThePotential) {
  const auto broken = make_potential({kRealScalar, QuarticPotential{-2, 3}});  // vev 2, mass 2
  FermionModel fermions;
  fermions.coupling = 0.25;
  EXPECT_DOUBLE_EQ(renormalisation_mass(fermions, *broken), 0.5);
  fermions.mass = 0.5;
  EXPECT_DOUBLE_EQ(renormalisation_mass(fermions, *broken), 2);
  fermions.renormalisation_mass = 0.1;
  EXPECT_EQ(renormalisation_mass(fermions, *broken), 0.1);
}

TEST(Counterterms, TablesThatShareMomentsEqualThoseSummedModeByMode) {
  using Kind = SteppedEnergy::Kind;
  for (const SeaCase& sea : every_kind_on({2, {12, 7, 1}, 0.5})) {
    if (sea.is_complex && sea.fermions.is_wilson()) continue;  // its cells take no moments
    const auto moments = std::make_shared<SeaMoments>();
    for (const SteppedEnergy stepped :
         {SteppedEnergy{0.02, Kind::kFrequency}, {0.1, Kind::kFrequency}, {0.1, Kind::kEnergy}}) {
      const auto direct = make_sea_table(sea.geometry, sea.fermions, sea.is_complex, stepped);
      const auto shared =
          make_sea_table(sea.geometry, sea.fermions, sea.is_complex, stepped, moments);
      for (const double mass :
           {0.0, -0.005, 0.35, -1.5, -4.1, 12.5}) {  // the last is past the series
        EXPECT_NEAR(shared->value(mass), direct->value(mass), 1e-13 * direct->value(mass));
        EXPECT_LE(std::abs(shared->derivative(mass) - direct->derivative(mass)), 1e-12);
      }
    }
  }
}

TEST(Renormalisation, ZMatchesTheMomentumSum) {
  const auto potential = make_potential({kRealScalar, QuarticPotential{0.01, 0}});
  for (const Geometry& geometry : {Geometry{3, {96, 96, 96}, 1}, Geometry{3, {301, 6, 11}, 0.4}}) {
    for (const SeaCase& sea : every_kind_on(geometry)) {
      if (sea.is_complex) continue;
      EXPECT_NEAR(wave_function_renormalisation(geometry, sea.fermions, *potential),
                  direct_sums(sea, 0.1).z, 1e-12);
      EXPECT_EQ(wave_function_renormalisation({2, {8, 8, 1}, 1}, sea.fermions, *potential), 1);
    }
  }
}

TEST(Renormalisation, ZRunsWithTheLogarithmOfTheMassOnAHugeLattice) {
  const auto potential = make_potential({});
  const auto z_at = [&](double mass) {
    return wave_function_renormalisation({3, {1 << 20, 1 << 20, 1 << 20}, 1},
                                         {.coupling = 1, .renormalisation_mass = mass}, *potential);
  };
  EXPECT_NEAR(z_at(2e-4) - z_at(1e-4), std::numbers::ln2 / std::pow(2 * std::numbers::pi, 2), 1e-7);
}

TEST(Renormalisation, LandauPoleNamesTheLargestCouplingThatWorks) {
  for (const double mu2 : {0.01, -0.001}) {  // a fixed mass, and one that moves with the coupling
    const auto potential = make_potential({kRealScalar, QuarticPotential{mu2, 60}});
    SeaCase sea = every_kind_on({3, {16, 16, 16}, 1}).front();
    sea.fermions.coupling = 9;
    const std::string message = z_refusal(sea, *potential);
    ASSERT_NE(message.find("Landau pole"), std::string::npos) << message;
    sea.fermions.coupling = std::stod(message.substr(message.rfind(' ')));
    EXPECT_EQ(z_refusal(sea, *potential), "accepted");
    sea.fermions.coupling *= 1.001;
    EXPECT_NE(z_refusal(sea, *potential), "accepted");
    sea.fermions.back_reaction = false;
    EXPECT_EQ(z_refusal(sea, *potential), "accepted");
  }
}

TEST(Renormalisation, RefusesAMasslessZeroMode) {
  const auto massless = make_potential({kRealScalar, QuarticPotential{0, 1}});
  SeaCase sea = every_kind_on({3, {8, 8, 8}, 1}).front();
  EXPECT_EQ(z_refusal(sea, *massless), "accepted");
  sea.fermions.boundary = Boundary::kPeriodic;
  EXPECT_NE(z_refusal(sea, *massless).find("renormalisation_mass"), std::string::npos);
}

}  // namespace
}  // namespace diracsea
