#include <gtest/gtest.h>

#include "fermion_run.hpp"
#include "layouts.hpp"

namespace diracsea {
namespace {

/// Runs a case on every `stride`-th layout, and compares it with one rank's run. Successive values
/// of `turn` take different layouts, and each takes at least one.
void expect_same_on_layouts(const FermionCase& setup, double tolerance, std::size_t stride = 1,
                            std::size_t turn = 0) {
  constexpr int kSteps = 6;
  FermionRun alone(setup);
  const ScalarState whole = alone.advance(kSteps).scalar();
  const Record expected = alone.measure();
  const Field energy = alone.densities().at("energy_fermion");
  const std::vector<Layout> layouts = every_layout(setup.geometry);
  ASSERT_FALSE(layouts.empty());
  for (std::size_t i = turn % std::min(stride, layouts.size()); i < layouts.size(); i += stride) {
    SCOPED_TRACE(describe(setup) + ", layout " + std::to_string(i));
    FermionRun run(setup, Communicator::world(), layouts[i]);
    const ScalarState part = run.advance(kSteps).scalar();
    const Field part_energy = run.densities().at("energy_fermion");
    for_each_site(run.grid.block(), [&](Index site, const Coord& x) {
      const Index global = setup.geometry.site_number(x);
      EXPECT_LE(std::abs(part.pi_at(site) - whole.pi_at(global)), tolerance);
      EXPECT_NEAR(part_energy[site], energy[global], 10 * tolerance);
    });
    const Record found = run.measure();
    for (const auto& [name, value] : expected.values) {
      if (name == "time_doubler" && alone.ensemble().is_packed()) continue;
      EXPECT_NEAR(found.values.at(name), value, 100 * tolerance) << name;
    }
    for (const auto& [name, spectrum] : expected.spectra) {
      EXPECT_LE(largest_difference(found.spectra.at(name).values, spectrum.values), 10 * tolerance)
          << name;
    }
  }
}

/// The operators repeat every three cases, so a plain count would tie each to the same layouts.
std::size_t turn_of(std::size_t case_number) { return case_number + case_number / 3; }

TEST(FermionLayoutsLong, EveryOperatorGivesOneRun) {
  for (const FermionCase& setup : every_operator()) expect_same_on_layouts(setup, 1e-12);
}

TEST(FermionLayoutsLong, SinglePrecisionPeriodicAndFourthOrder) {
  std::size_t count = 0;
  for (FermionCase setup : every_operator()) {
    setup.model.precision = Precision::kSingle;
    setup.model.boundary = Boundary::kPeriodic;
    setup.stepping.order = 4;
    expect_same_on_layouts(setup, 2e-6, 3, turn_of(count++));
  }
}

TEST(FermionLayouts, LongRowsHaveAnInteriorBetweenTheirBoundaries) {
  std::size_t count = 0;
  for (FermionCase setup : every_operator()) {
    const int dims = setup.geometry.dims;
    setup.geometry.size[dims - 1] = dims == 3 ? 38 : 106;
    if (dims > 1) setup.geometry.size[0] += 4;
    if (dims > 2) setup.geometry.size[1] = 6;
    setup.start.pairs = 2;
    expect_same_on_layouts(setup, 1e-12, 4, turn_of(count++));
  }
}

TEST(FermionLayoutsLong, EveryStartGivesOneRun) {
  const std::vector<FermionCase> cases = every_operator();
  for (std::size_t i = 0; i < cases.size(); ++i) {
    FermionCase setup = cases[i];
    setup.start.sampling = Sampling::kInterlaced;
    expect_same_on_layouts(setup, 1e-12, 3, turn_of(i));
    setup.start.sampling = i % 4 == 0 && i < 12 ? Sampling::kModes : Sampling::kGaussian;
    setup.start.temperature = 0.5;
    setup.start.chemical_potential = i % 2 == 0 ? 0 : 0.7;
    if (i % 5 == 1) setup.start.vacuum = Vacuum::kExact;
    expect_same_on_layouts(setup, 1e-12, 3, turn_of(i) + 1);
  }
}

TEST(FermionLayoutsLong, MeasuringChangesNoBit) {
  for (const FermionCase& setup : every_operator()) {
    const std::vector<Layout> layouts = every_layout(setup.geometry);
    const Layout& layout = layouts[layouts.size() / 2];
    FermionRun quiet(setup, Communicator::world(), layout);
    FermionRun watched(setup, Communicator::world(), layout);
    for (int step = 0; step < 2; ++step) {
      watched.advance(1).measure();
      watched.densities();
    }
    EXPECT_EQ(quiet.advance(4).scalar().pi, watched.advance(2).scalar().pi);
  }
}

}  // namespace
}  // namespace diracsea
