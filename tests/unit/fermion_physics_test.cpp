#include <gtest/gtest.h>

#include <numeric>

#include "fermion/dirac/free_dirac.hpp"
#include "fermion/starts/cosets.hpp"
#include "fermion_run.hpp"

namespace diracsea {
namespace {

FermionCase exactly(FermionCase setup) {
  setup.start.sampling = Sampling::kModes;
  setup.stepping = {0.01, 4};
  return setup;
}

double mean_of(const Field& field) {
  return std::reduce(field.begin(), field.end()) / static_cast<double>(field.size());
}

/// The sum over the fermions' momenta of `term(sines squared, Wilson mass)`, per volume.
template <class Term>
double momentum_sum(const FermionCase& setup, Term term) {
  const Geometry& geometry = setup.geometry;
  const double a = geometry.spacing;
  double sum = 0;
  for_each_site({{}, geometry.size}, [&](Index /*site*/, const Coord& k) {
    double sines = 0;
    double wilson = 0;
    for (int axis = 0; axis < geometry.dims; ++axis) {
      const double angle = a * geometry.momentum(axis, k[axis], setup.model.boundary);
      sines += std::pow(std::sin(angle) / a, 2);
      wilson += setup.model.r() * (1 - std::cos(angle)) / a;
    }
    sum += term(sines, wilson);
  });
  return sum * setup.model.multiplicity(geometry.dims) / geometry.volume() *
         spinor_components(geometry.dims, setup.scalar.representation.is_complex()) / 2;
}

TEST(FermionPhysicsLong, TheMinimumStaysPutWithNoFermionEnergy) {
  for (FermionCase setup : every_operator()) {
    for (const Boundary boundary : {Boundary::kAntiperiodic, Boundary::kPeriodic}) {
      SCOPED_TRACE(describe(setup));
      setup.model.boundary = boundary;
      setup.mean = std::polar(std::sqrt(0.5), setup.scalar.representation.is_complex() ? 0.8 : 0);
      setup.ripple = 0;
      FermionRun run(exactly(setup));
      const ScalarState state = run.advance(30).scalar();
      for (Index site = 0; site < setup.geometry.sites(); ++site) {
        ASSERT_LT(std::abs(state.phi_at(site) - setup.mean) + std::abs(state.pi_at(site)), 1e-6);
      }
      EXPECT_NEAR(run.measure().values.at("energy_fermion"), 0, 1e-6);
    }
  }
}

// Were the force not the energy's derivative, the drift would not fall with the step.
TEST(FermionPhysicsLong, EnergyAndChargeAreConservedBySmallEnsembles) {
  for (FermionCase setup : every_operator()) {
    SCOPED_TRACE(describe(setup));
    setup.stepping = {0.004, 4};
    if (setup.geometry.size[0] % 2 != 0) setup.start.chemical_potential = 0.9;
    FermionRun run(setup);
    const auto before = run.measure().values;
    const auto after = run.advance(250).measure().values;
    EXPECT_GT(std::abs(after.at("energy_fermion") - before.at("energy_fermion")), 1e-4);
    EXPECT_NEAR(after.at("energy_total"), before.at("energy_total"), 1e-7);
    EXPECT_NEAR(after.at("fermion_charge"), before.at("fermion_charge"), 1e-13);
    EXPECT_NEAR(mean_of(run.densities().at("energy_fermion")), after.at("energy_fermion"), 1e-12);
    EXPECT_NEAR(mean_of(run.densities().at("current")), 0.6 * after.at("condensate"), 1e-12);
  }
}

TEST(FermionPhysicsLong, TheErrorFallsWithTheOrder) {
  for (FermionCase setup : every_operator()) {
    for (const int order : {2, 4}) {
      const auto field_at_1 = [&](int steps) {
        setup.stepping = {1.0 / steps, order};
        return FermionRun(setup).advance(steps).scalar().phi[0];
      };
      const Field middle = field_at_1(80);
      const double ratio =
          largest_difference(field_at_1(40), middle) / largest_difference(middle, field_at_1(160));
      EXPECT_NEAR(std::log2(ratio), order, 0.1) << describe(setup);
    }
  }
}

TEST(FermionPhysics, SinglePrecisionFollowsDouble) {
  for (FermionCase setup : every_operator()) {
    FermionRun in_double(setup);
    setup.model.precision = Precision::kSingle;
    FermionRun in_single(setup);
    EXPECT_LT(largest_difference(in_double.advance(40).scalar().phi[0],
                                 in_single.advance(40).scalar().phi[0]),
              2e-6)
        << describe(setup);
    EXPECT_NEAR(in_double.measure().values.at("energy_total"),
                in_single.measure().values.at("energy_total"), 5e-6);
  }
}

TEST(FermionPhysicsLong, TheStaggeredFormIsTheFullOperator) {
  for (FermionCase setup : every_operator()) {
    if (setup.geometry.size[0] % 2 != 0) continue;
    for (const double temperature : {0.0, 0.6}) {
      SCOPED_TRACE(describe(setup));
      setup.start.temperature = temperature;
      setup.model.boundary = temperature > 0 ? Boundary::kPeriodic : Boundary::kAntiperiodic;
      setup.model.dirac_operator = OperatorChoice::kAuto;
      FermionRun staggered(exactly(setup));
      setup.model.dirac_operator = OperatorChoice::kFull;
      FermionRun full(exactly(setup));
      ASSERT_TRUE(staggered.ensemble().plan().form.staggered);
      ASSERT_FALSE(full.ensemble().plan().form.staggered);
      const Record expected = full.advance(60).measure();
      const Record found = staggered.advance(60).measure();
      EXPECT_LT(expected.values.at("time_doubler"), 1e-6);
      for (const auto& [name, value] : found.values)
        EXPECT_NEAR(value, expected.values.at(name), 1e-6) << name;
      for (const auto& [name, spectrum] : found.spectra) {
        EXPECT_LT(largest_difference(spectrum.values, expected.spectra.at(name).values), 1e-6)
            << name;
      }
      for (const auto& [name, field] : staggered.densities()) {
        EXPECT_LT(largest_difference(field, full.densities().at(name)), 1e-6) << name;
      }
    }
  }
}

/// The rms error of the scalar's velocity against the exact run, over seeds.
double sampling_error(FermionCase setup, Sampling sampling, Index pairs, int seeds,
                      const Field& exact) {
  setup.start.sampling = sampling;
  setup.start.pairs = pairs;
  double squares = 0;
  for (setup.seed = 1; setup.seed <= static_cast<std::uint64_t>(seeds); ++setup.seed) {
    const Field found = FermionRun(setup).advance(10).scalar().pi[0];
    for (std::size_t i = 0; i < found.size(); ++i) squares += std::pow(found[i] - exact[i], 2);
  }
  return std::sqrt(squares / seeds / static_cast<double>(exact.size()));
}

Field exact_velocity(FermionCase setup) {
  setup.start.sampling = Sampling::kModes;
  return FermionRun(setup).advance(10).scalar().pi[0];
}

TEST(FermionPhysicsLong, GaussianApproachesModesAsTheRootOfPairs) {
  const std::array<FermionStart, 4> states{{{},
                                            {.temperature = 0.7},
                                            {.temperature = 0.2, .chemical_potential = 1.1},
                                            {.vacuum = Vacuum::kExact, .temperature = 0.7}}};
  for (FermionCase setup : every_operator()) {
    for (std::size_t i = 0; i < (setup.geometry.dims == 1 ? 4U : 3U); ++i) {
      setup.start = states[i];
      setup.stepping.step = 0.02;
      if (i == 2 && setup.geometry.dims == 3) setup.start.polarisation = 0.5;
      const Field exact = exact_velocity(setup);
      // Each rms has at least 250 numbers in it, so their ratio is good to about 7 %.
      EXPECT_NEAR(sampling_error(setup, Sampling::kGaussian, 2, 8, exact) /
                      sampling_error(setup, Sampling::kGaussian, 32, 8, exact),
                  4, 1.2)
          << describe(setup) << ", state " << i;
    }
  }
}

TEST(FermionPhysicsLong, InterlacedIsUnbiasedAndTurnsIntoModes) {
  for (FermionCase setup : every_operator()) {
    SCOPED_TRACE(describe(setup));
    setup.stepping = {0.02, 4};
    const Field exact = exact_velocity(setup);
    EXPECT_LT(sampling_error(setup, Sampling::kInterlaced, 2 * setup.geometry.sites(), 1, exact),
              1e-6);

    constexpr int kSeeds = 64;
    const double single = sampling_error(setup, Sampling::kInterlaced, 1, 8, exact);
    setup.start = {.sampling = Sampling::kInterlaced, .pairs = 1};
    Field mean(exact.size());
    for (setup.seed = 1; setup.seed <= kSeeds; ++setup.seed) {
      const Field found = FermionRun(setup).advance(10).scalar().pi[0];
      for (std::size_t i = 0; i < mean.size(); ++i) mean[i] += found[i] / kSeeds;
    }
    EXPECT_LT(largest_difference(mean, exact), 5 * single / std::sqrt(kSeeds));
  }
}

TEST(FermionPhysics, ASampledVacuumHasNoParticles) {
  for (FermionCase setup : every_operator()) {
    for (const Sampling sampling : {Sampling::kGaussian, Sampling::kInterlaced}) {
      setup.start.sampling = sampling;
      setup.model.back_reaction = false;
      setup.mean = std::sqrt(0.5);
      setup.ripple = 0;
      const auto values = FermionRun(setup).advance(20).measure().values;
      EXPECT_NEAR(values.at("fermion_density"), 0, 1e-25) << describe(setup);
      // In this case alone they are counted as 1 - f, with the round-off of a sum like the charge.
      const bool are_holes = sampling == Sampling::kInterlaced && setup.geometry.dims == 1 &&
                             setup.scalar.representation.is_complex() &&
                             setup.geometry.size[0] % 2 == 1;
      EXPECT_NEAR(values.at("antifermion_density"), 0, are_holes ? 1e-13 : 1e-25)
          << describe(setup);
      EXPECT_NEAR(values.at("fermion_charge"), 0, 1e-13) << describe(setup);
    }
  }
}

TEST(FermionPhysicsLong, AThermalStartReadsBackAsFermiDirac) {
  for (FermionCase setup : every_operator()) {
    for (const Sampling sampling : {Sampling::kGaussian, Sampling::kModes}) {
      SCOPED_TRACE(describe(setup));
      const double mu = setup.geometry.size[0] % 2 == 0 ? 0 : 1.2;
      const double polarisation = setup.geometry.dims == 3 && mu != 0 ? -0.25 : 0;
      setup.start = {.temperature = 0.4,
                     .chemical_potential = mu,
                     .polarisation = polarisation,
                     .sampling = sampling};
      setup.ripple = 0;
      const auto density = [&](double shift) {
        return momentum_sum(setup, [&](double sines, double wilson) {
          const double energy =
              std::sqrt(sines + std::norm(setup.model.mass_at(setup.mean) + wilson));
          return 1 / (std::exp((energy - shift) / 0.4) + 1) / (1 - polarisation);
        });
      };
      const auto values = FermionRun(setup).measure().values;
      EXPECT_NEAR(values.at("fermion_density"), density(mu), 1e-12);
      EXPECT_NEAR(values.at("antifermion_density"), density(-mu), 1e-12);
      EXPECT_NEAR(values.at("fermion_charge"), density(mu) - density(-mu), 1e-12);
    }
  }
}

TEST(FermionPhysics, ATableReadsBack) {
  FermionCase setup =
      exactly({.geometry = {1, {24, 1, 1}, 0.5}, .start = {}, .stepping = {}, .ripple = 0});
  setup.start.particles = {{0, 4}, {0.9, 0.1}};
  setup.start.antiparticles = {{0, 4}, {0.25, 0.25}};
  const Record record = FermionRun(setup).measure();
  for (std::size_t bin = 0; bin < record.axes.at("fermion_k").size(); ++bin) {
    EXPECT_NEAR(record.spectra.at("fermion_occupation").values[bin],
                0.9 - 0.2 * record.axes.at("fermion_k")[bin], 1e-12);
    EXPECT_NEAR(record.spectra.at("antifermion_occupation").values[bin], 0.25, 1e-12);
  }
}

TEST(FermionPhysics, ASuddenChangeOfMassMakesTheKnownParticles) {
  for (FermionCase setup : every_operator()) {
    SCOPED_TRACE(describe(setup));
    setup.start = {.vacuum = Vacuum::kFree, .pairs = 16};
    setup.ripple = 0;
    const double expected = momentum_sum(setup, [&](double sines, double wilson) {
      const double before = setup.model.mass.real() + wilson;
      const Complex after = setup.model.mass_at(setup.mean) + wilson;
      return (1 - (sines + before * after.real()) /
                      std::sqrt((sines + before * before) * (sines + std::norm(after)))) /
             2;
    });
    const auto exact = FermionRun(exactly(setup)).measure().values;
    EXPECT_NEAR(exact.at("fermion_density"), expected, 1e-12);
    EXPECT_NEAR(exact.at("antifermion_density"), expected, 1e-12);
    const auto sampled = FermionRun(setup).measure().values;
    EXPECT_NEAR(sampled.at("fermion_density"), expected, 5 * sampled.at("fermion_density_error"));
    EXPECT_LT(sampled.at("fermion_density_error"), 0.3 * expected);
  }
}

TEST(FermionPhysicsLong, ErrorsMatchTheScatterOverSeeds) {
  constexpr int kSeeds = 200;
  for (const Index pairs : {3, 25}) {  // fewer samples than groups, and unequal groups
    FermionCase setup = every_operator()[6];
    setup.start = {.vacuum = Vacuum::kFree, .pairs = pairs};
    const auto exact = FermionRun(exactly(setup)).measure().values;
    std::map<std::string, std::array<double, 2>> squares{
        {"energy_fermion", {}}, {"condensate", {}}, {"fermion_density", {}}};
    for (setup.seed = 1; setup.seed <= kSeeds; ++setup.seed) {
      const auto values = FermionRun(setup).measure().values;
      for (auto& [name, sums] : squares) {
        sums[0] += std::pow(values.at(name) - exact.at(name), 2);
        sums[1] += std::pow(values.at(name + "_error"), 2);
      }
    }
    for (const auto& [name, sums] : squares)
      EXPECT_NEAR(std::sqrt(sums[0] / sums[1]), 1, 0.2) << name;
  }
}

TEST(FermionPhysicsLong, TheExactVacuumOfAConstantFieldIsTheMeanOne) {
  for (FermionCase setup : every_operator()) {
    setup.ripple = 0;
    setup.start.chemical_potential = setup.geometry.dims == 1 ? 0.5 : 0;
    const Field mean = exact_velocity(setup);
    const double energy = FermionRun(exactly(setup)).measure().values.at("energy_fermion");
    setup.start.vacuum = Vacuum::kExact;
    EXPECT_NEAR(FermionRun(exactly(setup)).measure().values.at("energy_fermion"), energy, 1e-7)
        << describe(setup);
    EXPECT_LT(largest_difference(exact_velocity(setup), mean), 2e-4) << describe(setup);
  }
}

TEST(FermionPhysicsLong, AZeroModeIsHalfFilled) {
  FermionCase setup{
      .geometry = {2, {4, 6, 1}, 1}, .start = {}, .stepping = {}, .mean = 0, .ripple = 0};
  setup.model.boundary = Boundary::kPeriodic;
  for (const Vacuum vacuum : {Vacuum::kMean, Vacuum::kExact}) {
    setup.start.vacuum = vacuum;
    FermionRun run(exactly(setup));
    EXPECT_NEAR(run.measure().spectra.at("fermion_occupation").values[0], 0.5, 1e-8);
    EXPECT_LT(largest_difference(run.densities().at("current"), Field(24)), 1e-8);
  }
}

TEST(FermionPhysicsLong, StepsJustInsideTheStabilityLimitAreStable) {
  for (FermionCase setup : every_operator()) {
    for (const int order : {2, 4}) {
      // A lattice whose momenta reach the top of the band, and a scalar that stays at rest.
      setup.geometry.size = {4, setup.geometry.dims > 1 ? 4 : 1, setup.geometry.dims > 2 ? 4 : 1};
      setup.model.boundary = Boundary::kPeriodic;
      setup.model.back_reaction = false;
      setup.scalar.potential = QuarticPotential{};
      setup.mean = setup.ripple = 0;
      const double limit =
          stability_limit(highest_fermion_level(setup.geometry, setup.model, 0.1), order);
      const auto condensate_at = [&](double step) {
        setup.stepping = {step, order};
        return std::abs(FermionRun(setup).advance(200).measure().values.at("condensate"));
      };
      EXPECT_LT(condensate_at(0.99 * limit), 1e2) << describe(setup);
      EXPECT_FALSE(condensate_at(1.03 * limit) < 1e2) << describe(setup);
    }
  }
}

TEST(Cosets, EveryCountDealsAllMomentaEvenly) {
  for (const Geometry& lattice :
       {Geometry{1, {240, 1, 1}}, Geometry{2, {60, 44, 1}}, Geometry{3, {20, 18, 22}}}) {
    for (const Index count : {1, 7, 16, 40}) {
      const Cosets cosets(lattice, count);
      std::vector<double> sizes(count);
      for_each_site({{}, lattice.size},
                    [&](Index /*site*/, const Coord& k) { sizes.at(cosets.of(k)) += 1; });
      const double even = static_cast<double>(lattice.sites()) / static_cast<double>(count);
      EXPECT_LT(largest_difference(sizes, Field(count, even)), 0.3 * even);
    }
  }
}

}  // namespace
}  // namespace diracsea
