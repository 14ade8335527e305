#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "base/occupation_table.hpp"
#include "lattice/geometry.hpp"

// Descriptions of the state at t = 0. Lengths and momenta are physical, not counted in sites, and
// an empty optional takes its value from the potential or the box.
namespace diracsea {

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

}  // namespace diracsea
