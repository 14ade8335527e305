#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "fermion_run.hpp"

namespace diracsea {
namespace {

/// Every case that packs its pairs. The naive ones have their first even extent on each axis.
std::vector<FermionCase> packed_cases() {
  std::vector<FermionCase> cases;
  for (FermionCase setup : every_operator()) {
    setup.model.dirac_operator = OperatorChoice::kFull;
    cases.push_back(setup);
  }
  FermionCase last_axis = cases[16];
  last_axis.geometry.size = {3, 3, 4};
  cases.push_back(last_axis);
  std::erase_if(cases, [](const FermionCase& setup) {
    const bool is_complex = setup.scalar.representation.is_complex();
    return !plan_ensemble(setup.geometry, is_complex, setup.model, setup.start).packs_pairs;
  });
  return cases;
}

/// The largest difference between a packed run and an unpacked one, for each output.
std::map<std::string, double> packing_errors(FermionCase setup, int steps) {
  const auto outputs = [&](bool unpacked) {
    setup.unpacked = unpacked;
    FermionRun run(setup);
    const Record record = run.advance(steps).measure();
    EXPECT_EQ(run.ensemble().is_packed(), !unpacked);
    EXPECT_EQ(std::isnan(record.values.at("time_doubler")), !unpacked);
    std::map<std::string, std::vector<double>> all;
    for (const auto& [name, map] : run.densities())
      all["map " + name].assign(map.begin(), map.end());
    for (const auto& [name, spectrum] : record.spectra) all[name] = spectrum.values;
    for (const auto& [name, value] : record.values) all[name] = {value};
    all.erase("time_doubler");
    return all;
  };
  const auto packed = outputs(false);
  std::map<std::string, double> errors;
  for (const auto& [name, values] : outputs(true)) {
    errors[name] = largest_difference(packed.at(name), values);
  }
  return errors;
}

TEST(PackedPairs, OnlyOperatorsWithAnEnergyFlipPack) {
  const auto packs = [](int dims, bool is_complex, bool is_wilson, Coord size,
                        Sampling sampling = Sampling::kGaussian) {
    FermionModel model{.coupling = 1, .dirac_operator = OperatorChoice::kFull};
    if (is_wilson) model.discretisation = Discretisation::kWilson;
    return plan_ensemble({dims, size, 1}, is_complex, model, {.sampling = sampling}).packs_pairs;
  };
  for (int dims = 1; dims <= 3; ++dims) {
    const Coord odd{5, dims > 1 ? 3 : 1, dims > 2 ? 3 : 1};
    Coord one_even = odd;
    one_even[dims - 1] = 4;
    for (const bool is_complex : {false, true}) {
      const bool has_spare_matrix = is_complex == (dims == 2);
      EXPECT_EQ(packs(dims, is_complex, true, one_even), has_spare_matrix);
      EXPECT_EQ(packs(dims, is_complex, false, odd), has_spare_matrix);
      EXPECT_TRUE(packs(dims, is_complex, false, one_even));
      EXPECT_FALSE(packs(dims, is_complex, false, one_even, Sampling::kModes));
      EXPECT_FALSE(packs(dims, is_complex, false, one_even, Sampling::kInterlaced));
    }
  }
}

TEST(PackedPairs, EveryStartIsTheUnpackedOne) {
  int turn = 0;
  for (FermionCase setup : packed_cases()) {
    setup.start.temperature = turn % 2 == 0 ? 0 : 0.5;
    setup.start.chemical_potential = turn % 3 == 0 ? 0 : 0.9;
    if (turn % 4 == 1) setup.start.vacuum = Vacuum::kExact;
    if (turn % 4 == 3 && setup.geometry.dims == 3) setup.start.polarisation = 0.5;
    ++turn;
    setup.stepping = {1e-4, 2};  // the products of U and V in a site's bilinears go as step^2
    for (const auto& [name, error] : packing_errors(setup, 0)) {
      EXPECT_LT(error, 1e-7) << name << ", " << describe(setup);
    }
  }
}

// With a wrong Gamma, V would move in another H, and the difference would not fall with the step.
TEST(PackedPairs, TheRunDiffersFromTheUnpackedOneAtSecondOrder) {
  int turn = 0;
  for (FermionCase setup : packed_cases()) {
    setup.start.noise_check = true;
    setup.start.chemical_potential = turn % 2 == 0 ? 0 : 0.9;
    setup.start.temperature = turn++ % 3 == 0 ? 0.5 : 0;
    setup.stepping.step = 0.04;
    const auto coarse = packing_errors(setup, 25);
    setup.stepping.step /= 4;
    for (const auto& [name, error] : packing_errors(setup, 100)) {
      SCOPED_TRACE(name + ", " + describe(setup));
      if (name == "fermion_charge") {
        EXPECT_LT(error, 1e-13);
      } else if (name == "map phi" || name == "map current") {
        EXPECT_NEAR(coarse.at(name) / error, 16, 3);
      } else if (name.starts_with("map") || name.ends_with("fermion_occupation")) {
        EXPECT_LE(error, coarse.at(name) / 10 + 1e-13);
      } else if (!name.starts_with("scalar_")) {  // one number may be small by chance in `coarse`
        EXPECT_LT(error, setup.stepping.step * setup.stepping.step);
      }
    }
  }
}

}  // namespace
}  // namespace diracsea
