#pragma once

#include <optional>
#include <vector>

#include "scalar/starts/term.hpp"

namespace diracsea {

/// Vortices in 2+1, or straight strings or a loop in 3+1.
struct VortexStart {
  static constexpr std::string_view kName = "vortices";
  static constexpr std::string_view kHelp = "the whole complex field of vortices or strings";

  enum class Shape { kStraight, kLoop };

  Shape shape = Shape::kStraight;
  int axis = 2;                   // 3+1: along the strings, or normal to the loop
  std::vector<Point> positions;   // straight: an even number; empty: one pair
  std::vector<int> windings;      // straight: they sum to 0; empty: +1, -1, +1, ...
  std::vector<Point> velocities;  // straight: empty or one each; loop: empty or one
  std::optional<Point> centre;    // loop
  std::optional<double> radius;   // loop
  std::optional<double> width;

  config::Keys keys(const TermKeys& types);
  void check(const TermContext& context) const;
  void add(const TermContext& context, const TermTarget& target) const;
  bool is_uniform_along(int other, const Geometry& geometry) const {
    return geometry.dims == 3 && shape == Shape::kStraight && other == axis;
  }
};

}  // namespace diracsea
