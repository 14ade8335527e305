#include <gtest/gtest.h>
#include <unistd.h>

#include <diracsea/diracsea.hpp>

#include "io/results.hpp"
#include "lattice/communicator.hpp"

namespace diracsea {
namespace {

/// A program with a plane wave along axis 1 as its own start.
class LibraryTest : public testing::Test {
 protected:
  LibraryTest() {
    std::string name = testing::TempDir() + "diracsea-library-" + std::to_string(getpid());
    world.broadcast(name);
    folder = name;
    start_afresh_with(R"(
scalar:
  field: complex
  potential: {type: quartic, mu2: -1, lambda: 6}
  initial: [{type: plane, turns: 2}]
)");
    program.add_start(
        "plane", {{"turns", 1}, {"size", 3}}, [](const auto& place, const auto& keys) {
          const double angle =
              2 * std::numbers::pi * keys.at("turns") * place.position[1] / place.box[1];
          return FieldValue{std::polar(keys.at("size") * place.vev, angle), {0, 0.25}};
        });
  }
  ~LibraryTest() override {
    world.barrier();
    std::error_code ignored;
    if (world.is_root()) std::filesystem::remove_all(folder, ignored);
  }

  /// Empties the folder, and writes an input with these fields.
  void start_afresh_with(const std::string& fields) const {
    world.barrier();
    if (world.is_root()) {
      std::filesystem::remove_all(folder);
      make_folder(folder);
      write_file(folder / "plane.yaml",
                 "lattice: {size: [5, 7], spacing: 0.5}\ntime: {end: 0.1}" + fields);
    }
    world.barrier();
  }

  Results read_series() const {
    return Results(read_contents(folder / "results.h5", {"series"}).arrays);
  }

  int run(const char* setting = "seed=1") const {
    const std::string input = folder / "plane.yaml";
    const std::array words{"custom", "run", input.c_str(), "-o", folder.c_str(), "--set", setting};
    return program.main(words.size(), words.data());
  }

  const Communicator world = Communicator::world();
  std::filesystem::path folder;
  Program program;
};

TEST_F(LibraryTest, OwnStartAndObservablesReachTheSeries) {
  program.add_observable("flow", [](const Site& site) {
    return (std::conj(site.phi) * (site.gradient[0] + site.gradient[1])).imag();
  });
  program.add_observable("speed", [](const Site& site) { return site.pi.imag(); });
  program.add_observable("energy", [](const Site& site) { return site.energy_density; });
  program.add_observable("clock", [](const Site& site) { return site.time; });
  ASSERT_EQ(run(), 0);
  const Results results = read_series();
  EXPECT_NEAR(results.column("series/flow").at(0), 9 * std::sin(4 * std::numbers::pi / 7) / 0.5,
              1e-12);
  EXPECT_NEAR(results.column("series/speed").at(0), 0.25, 1e-14);
  EXPECT_NEAR(results.column("series/energy").at(1), results.column("series/energy_scalar").at(1),
              1e-11);
  EXPECT_NEAR(results.column("series/clock").at(1), 0.1, 1e-14);
}

TEST_F(LibraryTest, OwnStartWinsOverALaterBuiltInOneAndKnowsItsField) {
  program.add_start("vacuum", {{"height", 1}}, [](const Place& place, const Parameters& keys) {
    return FieldValue{place.field == "chi" ? keys.at("height") : -1, 0};
  });
  ASSERT_EQ(run("extra_scalars.chi.initial={type: vacuum, height: 4}"), 0);
  const Results results = read_series();
  EXPECT_NEAR(results.column("series/chi_mean").at(0), 4, 1e-14);
}

TEST_F(LibraryTest, ASiteShowsDoubletsAndCovariantGradients) {
  program.add_start("lower", {}, [](const Place& place, const Parameters&) {
    const double angle = 2 * std::numbers::pi * place.position[1] / place.box[1];
    return FieldValue{.phi_2 = std::polar(2.0, angle), .pi_2 = 0.5};
  });
  program.add_observable(
      "upper", [](const Site& site) { return (std::conj(site.phi) * site.gradient[1]).imag(); });
  program.add_observable("lower", [](const Site& site) {
    return (std::conj(site.phi_2) * site.gradient_2[1]).imag();
  });
  program.add_observable("across", [](const Site& site) {
    const ExtraScalar& chi = site.extra("chi");
    return (std::conj(chi.value_2) * chi.gradient_2[0]).imag();
  });
  program.add_observable("speed", [](const Site& site) { return site.pi_2.real(); });
  EXPECT_EQ(run("scalar.initial={type: lower}"), 2) << "phi is no doublet yet";
  start_afresh_with(R"(
scalar:
  field: doublet
  charge: 2
  potential: {formula: "(phi^2 - 1)^2 + chi^2"}
  initial: [{type: plane}, {type: lower}]
extra_scalars: {chi: {field: doublet, initial: [{type: lower}]}}
gauge:
  u1: {coupling: 0.3, initial: [{type: homogeneous, potential: [0.2, 0.5]}]}
  su2: {coupling: 0.8, initial: [{type: homogeneous, potential: [[0, 0, 0.6], [0, 0, 0.4]]}]}
)");
  ASSERT_EQ(run(), 0);
  const Results results = read_series();
  const auto first = [&](const std::string& name) { return results.column("series/" + name)[0]; };
  // The two entries have the kinetic momenta k - e Q A -+ g A^3 / 2.
  const double k = 2 * std::numbers::pi / 3.5;
  EXPECT_NEAR(first("upper"), 9 * std::sin(0.5 * (k - 0.3 - 0.16)) / 0.5, 1e-7);
  EXPECT_NEAR(first("lower"), 4 * std::sin(0.5 * (k - 0.3 + 0.16)) / 0.5, 1e-12);
  EXPECT_NEAR(first("across"), 4 * std::sin(0.5 * 0.24) / 0.5, 1e-12);
  EXPECT_NEAR(first("speed"), 0.5, 1e-14);
}

TEST_F(LibraryTest, ASiteShowsTheExtraScalarsAndTheExpansion) {
  program.add_observable("flow", [](const Site& site) {
    const ExtraScalar& chi = site.extra("chi");
    return (std::conj(chi.value) * chi.gradient[1]).imag();
  });
  program.add_observable("turning", [](const Site& site) {
    return (std::conj(site.extra_scalars[1].value) * site.extra_scalars[1].velocity).imag();
  });
  program.add_observable("size", [](const Site& site) { return site.scale_factor; });
  program.add_observable("energy", [](const Site& site) { return site.energy_density; });
  program.add_observable("hubble", [](const Site& site) { return -site.hubble; });
  EXPECT_EQ(run(), 1) << "there is no chi yet";
  start_afresh_with(R"(
scalar: {potential: {type: expression, formula: "phi^2 + eta^2 + (chi^2 - 1)^2"}}
extra_scalars:
  eta: {initial: [{type: homogeneous, value: 1}]}
  chi: {field: complex, initial: [{type: plane}, {type: wave, mode: [0, 1], velocity: [0, 1]}]}
gravity: {expansion: fixed, hubble: 2, equation_of_state: -1}
)");
  ASSERT_EQ(run(), 0);
  const Results results = read_series();
  const auto series = [&](const std::string& name) { return results.column("series/" + name); };
  EXPECT_NEAR(series("flow").at(0), 9 * std::sin(2 * std::numbers::pi / 7) / 0.5, 1e-12);
  EXPECT_NEAR(series("turning").at(1), series("chi_charge").at(1), 1e-12);
  EXPECT_NEAR(series("size").at(1), std::exp(0.2), 1e-13);
  EXPECT_NEAR(series("energy").at(1), series("energy_scalar").at(1), 1e-11);
  EXPECT_NEAR(series("hubble").at(1), -2, 1e-13) << "the program's own column wins";
}

TEST_F(LibraryTest, AnExceptionAtOneSiteEndsAllRanks) {
  program.add_observable("fussy", [](const Site& site) {
    if (site.place.position[0] == 2 && site.place.position[1] == 3) throw std::domain_error("no");
    return 0.0;
  });
  EXPECT_EQ(run(), 1);
}

TEST_F(LibraryTest, AnObservableThatIsNotFiniteDoesNotEndTheRun) {
  program.add_observable("pole", [](const Site& site) { return 1 / site.place.position[0]; });
  ASSERT_EQ(run(), 0);
  const Results results = read_series();
  EXPECT_TRUE(std::isinf(results.column("series/pole").at(1)));
  EXPECT_FALSE(entries_in_folder(folder / "checkpoints").empty());
}

TEST_F(LibraryTest, AComplexStartForARealFieldIsBadInput) {
  EXPECT_EQ(run("scalar.field=real"), 2);
  EXPECT_FALSE(std::filesystem::exists(folder / "results.h5"));
}

TEST_F(LibraryTest, BadAndTakenNamesAreRefused) {
  for (const char* name : {"", "a/b", "plane", "wave"}) {
    EXPECT_THROW(program.add_start(name, {}, {}), std::invalid_argument) << name;
  }
  EXPECT_THROW(program.add_observable("energy_total", {}), std::invalid_argument);
}

}  // namespace
}  // namespace diracsea
