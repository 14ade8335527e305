#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "lattice/geometry.hpp"

// Descriptions of the state at t = 0. Lengths and momenta are physical, not counted in sites, and
// an empty optional takes its value from the potential or the box.
namespace diracsea {

using Point = std::array<double, 3>;

/// Occupation numbers against momentum: straight lines between the rows, the first row's value
/// below it and zero beyond the last.
struct OccupationTable {
  std::vector<double> momentum;  // rising
  std::vector<double> occupation;

  double at(double p) const {
    if (momentum.empty() || p > momentum.back()) return 0;
    const auto above = std::lower_bound(momentum.begin(), momentum.end(), p) - momentum.begin();
    if (above == 0) return occupation.front();
    const double part = (p - momentum[above - 1]) / (momentum[above] - momentum[above - 1]);
    return occupation[above - 1] + part * (occupation[above] - occupation[above - 1]);
  }
  bool operator==(const OccupationTable&) const = default;
};

struct HomogeneousStart {
  std::optional<Complex> value = Complex{};  // empty: the potential's minimum
  Complex velocity;
};

struct WaveStart {
  Coord mode{};
  Complex value;
  Complex velocity;
  double phase = 0;
};

/// Dips to add to a field at its minimum: `count` at random, or one at each of `positions`.
struct OscillonStart {
  Index count = 0;
  double radius = 5.8;
  double speed = 0.1;
  std::optional<double> amplitude;
  std::optional<double> frequency;
  std::vector<Point> positions;
  std::vector<Point> velocities;  // empty: `speed` in random directions, or rest at `positions`
  std::vector<double> phases;     // empty: random, or 0 at `positions`
};

struct FileStart {
  std::filesystem::path path;
};

/// Gaussian noise with a chosen occupation number n(k).
struct NoiseStart {
  enum class Spectrum { kFlat, kPeak, kTable };

  Spectrum spectrum = Spectrum::kFlat;
  double occupation = 1;
  std::optional<double> cutoff;  // flat: zero above this k; empty: no cut
  double centre = 0;             // peak: occupation exp(-(k - centre)^2 / (2 width^2))
  double width = 1;
  OccupationTable table;
  std::optional<double> mass;  // of the modes' frequencies
};

struct ThermalStart {
  enum class Statistics { kBose, kClassical };

  double temperature = 0;
  Statistics statistics = Statistics::kBose;
  std::optional<double> cutoff;
  std::optional<double> mass;
};

/// The whole field of a set of walls: a kink and an antikink in 1+1.
struct WallStart {
  enum class Shape { kPlanar, kBubble };

  Shape shape = Shape::kPlanar;
  int axis = 0;                    // planar: their normal
  std::vector<double> positions;   // planar: an even number; empty: at 1/4 and 3/4 of the box
  std::vector<double> velocities;  // planar: empty or one each
  std::optional<Point> centre;     // bubble
  std::optional<double> radius;    // bubble
  double speed = 0;                // bubble: outwards
  std::optional<double> width;     // the profile is tanh(distance / width)
};

/// The whole field of vortices in 2+1, or of straight strings or a loop in 3+1.
struct VortexStart {
  enum class Shape { kStraight, kLoop };

  Shape shape = Shape::kStraight;
  int axis = 2;                   // 3+1: along the strings, or normal to the loop
  std::vector<Point> positions;   // straight: an even number; empty: one pair
  std::vector<int> windings;      // straight: they sum to 0; empty: +1, -1, +1, ...
  std::vector<Point> velocities;  // straight: empty or one each; loop: empty or one
  std::optional<Point> centre;    // loop
  std::optional<double> radius;   // loop
  std::optional<double> width;
};

/// A start that a program built on the library has registered.
struct CustomStart {
  std::string name;
  std::map<std::string, double> parameters;
};

using ScalarStart = std::variant<HomogeneousStart, WaveStart, OscillonStart, FileStart, NoiseStart,
                                 ThermalStart, WallStart, VortexStart, CustomStart>;

enum class Vacuum { kMean, kFree, kExact };
enum class Sampling { kGaussian, kModes, kInterlaced };

struct FermionStart {
  Vacuum vacuum = Vacuum::kMean;
  std::optional<double> resolution;  // exact vacuum: levels this close to the Fermi level blur
  double temperature = 0;
  double chemical_potential = 0;
  double polarisation = 0;    // (n+ - n-) / (n+ + n-) of the two helicities
  OccupationTable particles;  // where given, they replace the Fermi function
  OccupationTable antiparticles;
  Sampling sampling = Sampling::kGaussian;
  Index pairs = 20;

  bool has_table() const { return !particles.momentum.empty() || !antiparticles.momentum.empty(); }
  bool is_vacuum() const { return temperature == 0 && chemical_potential == 0 && !has_table(); }
};

}  // namespace diracsea
