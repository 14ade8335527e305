#pragma once

#include <optional>
#include <vector>

#include "scalar/starts/term.hpp"

namespace diracsea {

/// Domain walls with the profile tanh(distance / width): flat ones, or one round bubble. In 1+1 the
/// flat walls are kinks and antikinks.
struct WallStart {
  static constexpr std::string_view kName = "walls";
  static constexpr std::string_view kHelp = "the whole real field of kinks, walls or a bubble";

  enum class Shape { kPlanar, kBubble };

  Shape shape = Shape::kPlanar;
  int axis = 0;                    // planar: their normal
  std::vector<double> positions;   // planar: an even number; empty: at 1/4 and 3/4 of the box
  std::vector<double> velocities;  // planar: empty or one each
  std::optional<Point> centre;     // bubble
  std::optional<double> radius;    // bubble
  double speed = 0;                // bubble: outwards
  std::optional<double> width;     // the profile is tanh(distance / width)

  config::Keys keys(const TermKeys& types);
  void check(const TermContext& context) const;
  void add(const TermContext& context, const TermTarget& target) const;
  bool is_uniform_along(int other, const Geometry& /*geometry*/) const {
    return shape == Shape::kPlanar && other != axis;
  }
};

}  // namespace diracsea
