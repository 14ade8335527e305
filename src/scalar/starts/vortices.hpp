#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "scalar/starts/local_strings.hpp"
#include "scalar/starts/term.hpp"

namespace diracsea {

/// Vortices in 2+1, or straight strings or a loop in 3+1. They are local if the field is charged.
struct VortexStart {
  static constexpr std::string_view kName = "vortices";
  static constexpr std::string_view kHelp =
      "the whole complex field of vortices or strings, and their flux if it is charged";

  enum class Shape { kStraight, kLoop };

  Shape shape = Shape::kStraight;
  int axis = 2;                   // 3+1: along the strings, or normal to the loop
  std::vector<Point> positions;   // straight: empty: one pair, or those that the flux needs
  std::vector<int> windings;      // straight: empty: those that the flux needs, then +1, -1, ...
  std::vector<Point> velocities;  // straight: empty or one each; loop: empty or one
  std::optional<Point> centre;    // loop
  std::optional<double> radius;   // loop
  std::optional<double> width;

  config::Keys keys(const TermKeys& types);
  void check(const TermContext& context) const;
  void add(const TermContext& context, const TermTarget& target) const;
  /// Calls `visit(index into a Field, fields)` for each site of the block. For a charged field.
  void for_each_local_site(const TermContext& context, const Block& block,
                           const std::function<void(Index, const LocalStringSite&)>& visit) const;
  bool is_uniform_along(int other, const Geometry& geometry) const {
    return geometry.dims == 3 && shape == Shape::kStraight && other == axis;
  }
};

/// The size of a vortex's core: the given one, or else one that suits the potential.
double vortex_width(std::optional<double> given, const TermContext& context);
/// Refuses a potential whose minimum is at zero, since `things` need another.
void require_broken_symmetry(const TermContext& context, std::string_view things);

}  // namespace diracsea
