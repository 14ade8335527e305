#include <gtest/gtest.h>

#include <numeric>

#include "lattice/random.hpp"
#include "planted_scalar.hpp"

namespace diracsea {
namespace {

constexpr double kHalfTurn = std::numbers::pi;

std::vector<Geometry> uneven_lattices() {
  return {{1, {37, 1, 1}, 0.5}, {2, {17, 12, 1}, 2}, {2, {6, 1, 1}, 1}, {3, {8, 7, 6}, 0.7}};
}

WallStart planted_bubble(double radius, const Point& centre) {
  WallStart start;
  start.shape = WallStart::Shape::kBubble;
  start.radius = radius;
  start.centre = centre;
  return start;
}

VortexStart planted_loop(double radius, const Point& centre, int axis) {
  VortexStart start;
  start.shape = VortexStart::Shape::kLoop;
  start.radius = radius;
  start.centre = centre;
  start.axis = axis;
  return start;
}

TEST(ScalarStart, IsTheSameOnEveryLayout) {
  OscillonStart gas;
  gas.count = 2;
  gas.radius = 2;
  VortexStart strings;
  strings.axis = 1;
  strings.velocities = {{0.1, 0.2, 0.3}, {0, 0, -0.3}};
  for (const Geometry& geometry :
       {Geometry{1, {37, 1, 1}, 1}, Geometry{2, {17, 14, 1}, 1}, Geometry{3, {7, 6, 8}, 2}}) {
    std::vector<ScalarStart> terms{WaveStart{{1, 2, 3}, 0.1, 0.2, 0.3}, gas, NoiseStart{},
                                   WallStart{}, planted_bubble(4, {1, 2, 3})};
    if (geometry.dims > 1) terms.emplace_back(strings);
    if (geometry.dims > 2) terms.emplace_back(planted_loop(4, {1, 2, 3}, 0));
    const PlantedScalar whole(lone_grid(geometry), terms, PlantedScalar::double_well(true));
    on_every_grid(geometry, [&](const ProcessGrid& grid) {
      const PlantedScalar part(grid, terms, PlantedScalar::double_well(true));
      for_each_site(grid.block(), [&](Index i, const Coord& x) {
        const Index site = geometry.site_number(x);
        EXPECT_LT(std::abs(part.state.phi_at(i) - whole.state.phi_at(site)), 1e-13);
        EXPECT_LT(std::abs(part.state.pi_at(i) - whole.state.pi_at(site)), 1e-13);
      });
    });
  }
}

TEST(ScalarSeries, AWaveHasItsMomentsAndEnergy) {
  const ScalarModel model{kComplexScalar, QuarticPotential{0.3, 0}};
  for (const Geometry& geometry : uneven_lattices()) {
    double lattice_k2 = 0;
    for (int axis = 0; axis < geometry.dims; ++axis) {
      const auto size = static_cast<double>(geometry.size[axis]);
      lattice_k2 += std::pow(2 * std::sin(kHalfTurn / size) / geometry.spacing, 2);
    }
    const WaveStart wave{{1, 1, 1}, {0.3, 0.4}, {0, 2}, 0.2};
    on_every_grid(geometry, [&](const ProcessGrid& grid) {
      const PlantedScalar scalar(grid, {HomogeneousStart{Complex(1, -2), 0}, wave}, model);
      Record record;
      ObservedScalars observed = scalar.observed();
      const ScalarSeries series = observed.series(record);
      const double derivative_energy = series.phi_kinetic + series.phi_gradient;
      EXPECT_NEAR(record.values.at("phi_mean"), 1, 1e-13);
      EXPECT_NEAR(record.values.at("phi_mean_imag"), -2, 1e-13);
      EXPECT_NEAR(record.values.at("phi_variance"), 0.125, 1e-13);
      EXPECT_NEAR(derivative_energy, 1 + lattice_k2 * 0.125 / 2, 1e-13);
      EXPECT_NEAR(record.values.at("energy_scalar"), derivative_energy + 0.15 * 5.125, 1e-13);

      const ScalarView view{observed.phi, observed.pi};
      const auto mean = [&](const Field& field) {
        return grid.domain().sum(std::reduce(field.begin(), field.end())) /
               static_cast<double>(geometry.sites());
      };
      EXPECT_NEAR(mean(observed.observables.snapshot(view).at("energy_scalar")),
                  record.values.at("energy_scalar"), 1e-13);
      EXPECT_NEAR(mean(observed.observables.phi_derivative_energy(view)), derivative_energy, 1e-13);

      const PlantedScalar offset(grid, {HomogeneousStart{Complex(1e8, 0), 0}, wave}, model);
      EXPECT_NEAR(offset.series().at("phi_variance"), 0.125, 1e-7);
    });
  }
}

// phi stands in a wave, chi = A exp(i k x) runs, and both still owe a drift.
TEST(ScalarSeries, SeveralScalarsInAnExpandedBoxHaveTheirPhysicalDensities) {
  ScalarModel model{kRealScalar,
                    ExpressionPotential{"phi^2*chi^2/scale_factor", {}},
                    {{"chi", kComplexScalar}},
                    true};
  const auto potential = make_joint_potential(model);
  const Geometry geometry{3, {4, 6, 13}, 0.5};
  constexpr double kA = 3;
  constexpr double kVolume = kA * kA * kA;
  constexpr double kDrift = 0.01;
  const double k2 = std::pow(4 * std::sin(kHalfTurn / 13), 2);
  on_every_grid(geometry, [&](const ProcessGrid& grid) {
    std::vector states{ScalarState(1, grid.block().sites()), ScalarState(2, grid.block().sites())};
    for_each_site(grid.block(), [&](Index i, const Coord& x) {
      const Complex turn = std::polar(1.0, 2 * kHalfTurn * static_cast<double>(x[2]) / 13);
      const auto set = [&](int field, int c, double value, double velocity) {
        states[field].pi[c][i] = kVolume * velocity;
        states[field].phi[c][i] = value - kDrift * kVolume * velocity;
      };
      set(0, 0, 1 + turn.real(), 0.5);
      set(1, 0, 2 * turn.real(), -6 * turn.imag());
      set(1, 1, 2 * turn.imag(), 6 * turn.real());
    });
    ObservedScalars scalars(grid, model, *potential, states, {0, true});
    const ScalarView view{scalars.phi, scalars.pi, kDrift, 1 / kVolume, kA};
    Record record;
    const ScalarSeries series = scalars.observables.series(view, record);
    const std::map<std::string, double> expected{{"phi_mean", 1},
                                                 {"phi_variance", 0.5},
                                                 {"chi_mean", 0},
                                                 {"chi_mean_imag", 0},
                                                 {"chi_variance", 4},
                                                 {"chi_charge", 12},
                                                 {"energy_kinetic", 18.125},
                                                 {"energy_gradient", 4.5 * k2 / 2 / (kA * kA)},
                                                 {"energy_potential", 6 / kA},
                                                 {"oscillon_count", 1}};
    for (const auto& [name, value] : expected) {
      EXPECT_NEAR(record.values.at(name), value, 1e-12) << name;
    }
    EXPECT_NEAR(series.phi_kinetic, 0.125, 1e-13);
    EXPECT_NEAR(series.phi_gradient, k2 / 4 / (kA * kA), 1e-13);
    for (const Oscillon& box : series.oscillons) {
      EXPECT_NEAR(box.energy / (kVolume * geometry.volume()), record.values["energy_scalar"],
                  1e-12);
    }

    scalars.observables.spectra(view, record);
    EXPECT_NEAR(record.spectra.at("chi_frequency").values[1], 3, 1e-12);
    EXPECT_NEAR(record.spectra.at("chi_occupation").values[1] * record.axes["scalar_modes"][1] /
                    (kVolume * geometry.volume()),
                12, 1e-12);
    const auto snapshot = scalars.observables.snapshot(view);
    EXPECT_EQ(snapshot.size(), 7);
    EXPECT_NEAR(snapshot.at("chi_pi_imag").back(), 3 * snapshot.at("chi").back(), 1e-13);
  });
}

/// Each region's sites by flood fill, in the order of their first sites.
std::vector<Index> flood_fill_sizes(const Geometry& geometry, std::vector<bool> marked) {
  std::vector<Index> sizes;
  for_each_site({{0, 0, 0}, geometry.size}, [&](Index first, const Coord& start) {
    if (!marked[first]) return;
    marked[first] = false;
    std::vector<Coord> region{start};
    for (std::size_t next = 0; next < region.size(); ++next) {
      for (int way = 0; way < 6; ++way) {
        const Index size = geometry.size[way / 2];
        Coord x = region[next];
        x[way / 2] = (x[way / 2] + (way % 2 == 0 ? 1 : size - 1)) % size;
        if (marked[geometry.site_number(x)]) region.push_back(x);
        marked[geometry.site_number(x)] = false;
      }
    }
    sizes.push_back(std::ssize(region));
  });
  return sizes;
}

TEST(ScalarSeries, RegionsMatchAFloodFill) {
  const Random random(1, Stream::kScalarStart, 0);
  std::vector<Geometry> lattices = uneven_lattices();
  // Rows of several words of bits.
  lattices.insert(lattices.end(), {{1, {128, 1, 1}, 1}, {2, {9, 131, 1}, 1}, {3, {6, 5, 129}, 1}});
  for (const Geometry& geometry : lattices) {
    on_every_grid(geometry, [&](const ProcessGrid& grid) {
      PlantedScalar scalar(grid, {});
      for (const double filling : {0.0, 0.2, 0.33, 0.58, 0.8, 1.0}) {
        std::vector<bool> marked(geometry.sites());
        for (Index i = 0; i < geometry.sites(); ++i) marked[i] = random.uniform(i)[0] < filling;
        for_each_site(grid.block(), [&](Index i, const Coord& x) {
          scalar.state.pi[0][i] = marked[geometry.site_number(x)] ? 1 : 0;
        });
        const std::vector<Index> expected = flood_fill_sizes(geometry, marked);
        const auto series = scalar.series();
        EXPECT_EQ(series.at("oscillon_count"), expected.size());
        EXPECT_EQ(series.at("oscillon_sites"), std::reduce(expected.begin(), expected.end()));
        std::vector<Index> sizes;
        for (const Oscillon& region : scalar.catalogue()) sizes.push_back(region.sites);
        EXPECT_EQ(sizes, grid.all().is_root() ? expected : std::vector<Index>());

        // Each marked site holds the same energy, so a least energy is a least number of sites.
        const double density = 0.5 + scalar.potential->value(0) - scalar.joint->vacuum_energy();
        for (const double least_sites : {0.0, 2.5}) {
          std::vector<Index> kept = expected;
          std::erase_if(kept, [&](Index size) { return static_cast<double>(size) < least_sites; });
          const auto kept_sites = static_cast<double>(std::reduce(kept.begin(), kept.end()));
          for (const bool lists : {false, true}) {
            Record record;
            const OscillonSearch search{
                .threshold = {},
                .catalogue = lists,
                .min_energy = least_sites * density * geometry.cell_volume()};
            const ScalarSeries found = scalar.observed(search).series(record);
            EXPECT_EQ(record.values.at("oscillon_count"), kept.size());
            EXPECT_EQ(found.oscillons.size(), lists && grid.all().is_root() ? kept.size() : 0);
            EXPECT_NEAR(record.values.at("oscillon_energy"),
                        density * kept_sites / static_cast<double>(geometry.sites()), 1e-12);
          }
        }
      }
    });
  }
}

TEST(ScalarSeries, TheCatalogueFindsOscillonsAcrossEdges) {
  // At this phase all energy is kinetic: (A omega)^2 exp(-2 r^2 / R^2) / 2 above the vacuum.
  OscillonStart start;
  start.radius = 4;
  start.positions = {{0, 29.5, 0}, {22.25, 13, 0}};
  start.phases = {kHalfTurn / 2, -kHalfTurn / 2};
  const double peak = std::pow(PlantedScalar::kVev * 0.63, 2) / 2;
  const double edge = -PlantedScalar::kVacuumEnergy;
  on_every_grid({2, {170, 120, 1}, 0.25}, [&](const ProcessGrid& grid) {
    const auto found = PlantedScalar(grid, {HomogeneousStart{std::nullopt, 0}, start}).catalogue();
    ASSERT_EQ(found.size(), grid.all().is_root() ? 2 : 0);
    for (std::size_t i = 0; i < found.size(); ++i) {
      EXPECT_NEAR(found[i].position[0], start.positions[i][0], 1e-9);
      EXPECT_NEAR(found[i].position[1], start.positions[i][1], 1e-9);
      EXPECT_NEAR(found[i].radius / std::sqrt(8 * std::log(peak / edge)), 1, 0.02);
      EXPECT_NEAR(found[i].energy / (8 * kHalfTurn * (peak - edge)), 1, 0.02);
    }
  });
}

void expect_defect_size(const Geometry& geometry, const std::vector<ScalarStart>& terms,
                        bool is_complex, double size, double tolerance) {
  const std::string name = is_complex ? "string_length" : "wall_area";
  const ScalarModel model = PlantedScalar::double_well(is_complex);
  const PlantedScalar whole(lone_grid(geometry), terms, model);
  const double measured = whole.series().at(name);
  EXPECT_NEAR(measured / size, 1, tolerance);
  on_every_grid(geometry, [&](const ProcessGrid& grid) {
    PlantedScalar part(grid, {}, model);
    for_each_site(grid.block(), [&](Index i, const Coord& x) {
      for (int c = 0; c < model.components(); ++c) {
        part.state.phi[c][i] = whole.state.phi[c][geometry.site_number(x)];
      }
    });
    EXPECT_NEAR(part.series().at(name) / measured, 1, 1e-12);
  });
}

TEST(ScalarSeries, PlantedWallsMeasureTheirArea) {
  expect_defect_size({1, {40, 1, 1}, 0.5}, {WallStart{}}, false, 2, 0);
  expect_defect_size({3, {20, 7, 9}, 1.5}, {WallStart{}}, false, 2 * 10.5 * 13.5, 1e-12);
  expect_defect_size({2, {41, 38, 1}, 1}, {planted_bubble(12, {3.3, 30.1, 0})}, false,
                     24 * kHalfTurn, 0.02);
  expect_defect_size({3, {29, 28, 30}, 1.5}, {planted_bubble(13, {1, 20, 40})}, false,
                     4 * kHalfTurn * 169, 0.01);
  // The zeros of this wave are two planes, tilted against every axis.
  const WaveStart tilted{{1, 1, 1}, 1, 0, 0.3};
  expect_defect_size({3, {12, 16, 20}, 1}, {tilted}, false,
                     2 * 12 * 16 * 20 * std::hypot(1.0 / 12, 1.0 / 16, 1.0 / 20), 0.001);
}

TEST(ScalarSeries, PlantedStringsMeasureTheirLength) {
  expect_defect_size({2, {24, 20, 1}, 1.5}, {VortexStart{}}, true, 2, 0);
  expect_defect_size({3, {16, 12, 7}, 1.5}, {VortexStart{}}, true, 2 * 10.5, 1e-12);
  expect_defect_size({3, {30, 10, 29}, 1.5}, {planted_loop(13, {2, 3.3, 40}, 1)}, true,
                     26 * kHalfTurn, 0.025);
  expect_defect_size({3, {32, 32, 12}, 1}, {planted_loop(8, {16, 16, 6}, 2)}, true, 16 * kHalfTurn,
                     0.03);
  const WaveStart of_one_phase{{1, 2, 0}, {0.3, 0.4}, 0, 0.3};
  const PlantedScalar flat(lone_grid({2, {32, 30, 1}, 1}), {of_one_phase},
                           PlantedScalar::double_well(true));
  EXPECT_EQ(flat.series().at("string_length"), 0);
  // Two crossed waves vanish on four lines along a diagonal of the box.
  const std::vector<ScalarStart> crossed{WaveStart{{1, -1, 0}, 1, 0, 0.3},
                                         WaveStart{{0, 1, -1}, {0, 1}, 0, 0.8}};
  expect_defect_size({3, {12, 16, 20}, 1}, crossed, true, 4 * std::hypot(12, 16, 20), 0.001);
}

TEST(ScalarSpectra, ObeyParsevalsSum) {
  for (const Geometry& geometry : uneven_lattices()) {
    on_every_grid(geometry, [&](const ProcessGrid& grid) {
      const PlantedScalar scalar(grid, {HomogeneousStart{std::nullopt, 0}, NoiseStart{}},
                                 PlantedScalar::double_well(geometry.dims == 2));
      auto series = scalar.series();
      const Record spectra = scalar.spectra();
      const auto& modes = spectra.axes.at("scalar_modes");
      const auto& power = spectra.spectra.at("scalar_power").values;
      const double mean_square = std::norm(Complex(series["phi_mean"], series["phi_mean_imag"]));
      EXPECT_NEAR(power[0] / geometry.volume(), mean_square, 1e-12);
      EXPECT_NEAR(
          std::inner_product(modes.begin(), modes.end(), power.begin(), 0.0) / geometry.volume(),
          mean_square + series["phi_variance"], 1e-12);
    });
  }
}

TEST(ScalarSpectra, AStillFieldHasNoParticles) {
  on_every_grid({2, {7, 5, 1}, 1}, [&](const ProcessGrid& grid) {
    const Record spectra = PlantedScalar(grid, {HomogeneousStart{std::nullopt, 0}}).spectra();
    const std::vector<double> zeros(spectra.axes.at("scalar_k").size());
    EXPECT_EQ(spectra.spectra.at("scalar_occupation").values, zeros);
    EXPECT_EQ(spectra.spectra.at("scalar_frequency").values, zeros);
  });
}

/// Compares the mean over seeds with n(k, omega). In one dimension a shell has one |k|.
void expect_occupation(const ScalarStart& term, bool is_complex, double mass,
                       const std::function<double(double, double)>& occupation) {
  constexpr int kSeeds = 1200;
  const ProcessGrid grid = lone_grid({1, {8, 1, 1}, 0.5});
  PlantedScalar scalar(grid, {}, PlantedScalar::double_well(is_complex));
  const Communicator world = Communicator::world();
  std::vector<double> powers(10);  // of phi, then of pi
  for (int seed = world.rank(); seed < kSeeds; seed += world.size()) {
    scalar.state = ScalarState(is_complex ? 2 : 1, 8);
    add_scalar_start(term, 0, grid, *scalar.potential, seed, scalar.state);
    Record record = scalar.spectra();
    for (int bin = 0; bin < 5; ++bin) {
      const double n = record.spectra["scalar_occupation"].values[bin];
      powers[bin] += record.spectra["scalar_power"].values[bin] / kSeeds;
      powers[5 + bin] += n * record.spectra["scalar_frequency"].values[bin] / kSeeds;
    }
  }
  world.sum(powers);
  for (int bin = 0; bin < 5; ++bin) {
    const double k = kHalfTurn * bin / 2;
    const double omega = std::hypot(mass, 4 * std::sin(k / 4));
    const double n = omega > 0 ? occupation(k, omega) : 0;
    const double error = 4 * n * std::sqrt(2.0 / kSeeds) + 1e-12;  // four sigma of a real mode
    EXPECT_NEAR(powers[bin] * omega, n, error) << "k = " << k;
    EXPECT_NEAR(powers[5 + bin], n * omega, error * omega + 1e-12) << "k = " << k;
  }
}

TEST(ScalarSpectra, EveryModeGetsItsOccupation) {
  const double mass = PlantedScalar::kMass;
  NoiseStart noise;
  noise.occupation = 3;
  expect_occupation(noise, false, mass, [](double, double) { return 3; });
  noise.spectrum = NoiseStart::Spectrum::kPeak;
  noise.centre = 2;
  noise.width = 2;
  expect_occupation(noise, true, mass,
                    [](double k, double) { return 3 * std::exp(-(k - 2) * (k - 2) / 8); });
  noise.spectrum = NoiseStart::Spectrum::kTable;
  noise.table = {{0, 5}, {10, 0}};
  expect_occupation(noise, false, mass, [](double k, double) { return std::max(10 - 2 * k, 0.0); });
  expect_occupation(ThermalStart{2, ThermalStart::Statistics::kBose, kHalfTurn, 0}, false, 0,
                    [](double k, double omega) { return k < 4 ? 1 / std::expm1(omega / 2) : 0; });
  expect_occupation(ThermalStart{2, ThermalStart::Statistics::kClassical, {}, {}}, true, mass,
                    [](double, double omega) { return 4 / omega; });  // T for each component
}

TEST(ScalarSpectra, AClassicalThermalFieldHasItsTemperatureInEveryMode) {
  const Geometry geometry{3, {20, 21, 22}, 0.4};
  const ProcessGrid grid(Communicator::world(), geometry, every_layout(geometry).front());
  const PlantedScalar scalar(grid, {ThermalStart{2, ThermalStart::Statistics::kClassical, {}, {}}},
                             {kRealScalar, QuarticPotential{1.5, 0}});
  const auto sites = static_cast<double>(geometry.sites());
  EXPECT_NEAR(scalar.series().at("energy_scalar") * geometry.cell_volume() / 2, 1,
              4 / std::sqrt(sites));
  const Record spectra = scalar.spectra();
  for (std::size_t bin = 2; bin < 17; ++bin) {
    const double error = 4 * std::sqrt(2 / spectra.axes.at("scalar_modes")[bin]);
    EXPECT_NEAR(spectra.spectra.at("scalar_occupation").values[bin] *
                    spectra.spectra.at("scalar_frequency").values[bin] / 2,
                1, error);
  }
}

}  // namespace
}  // namespace diracsea
