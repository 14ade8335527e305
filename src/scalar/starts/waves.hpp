#pragma once

#include <optional>

#include "scalar/starts/term.hpp"

namespace diracsea {

struct HomogeneousStart {
  static constexpr std::string_view kName = "homogeneous";
  static constexpr std::string_view kHelp = "a constant field";

  std::optional<Complex> value = Complex{};  // empty: the potential's minimum
  Complex velocity;
  bool minus_vev = false;  // with an empty `value`: the field is -vev rather than +vev
  Complex second_value{};  // of a doublet's second entry
  Complex second_velocity{};

  config::Keys keys(const TermKeys& types);
  void check(const TermContext& context) const;
  void add(const TermContext& context, const TermTarget& target) const;
  Complex value_in(const Potential& potential) const;
  static bool is_uniform_along(int /*axis*/, const Geometry& /*geometry*/) { return true; }
};

struct WaveStart {
  static constexpr std::string_view kName = "wave";
  static constexpr bool kIsPerturbation = true;
  static constexpr std::string_view kHelp = "an amplitude times cos(2 pi mode.x / size + phase)";

  Coord mode{};
  Complex value;
  Complex velocity;
  double phase = 0;
  Complex second_value{};  // of a doublet's second entry
  Complex second_velocity{};

  config::Keys keys(const TermKeys& types);
  void add(const TermContext& context, const TermTarget& target) const;
  bool is_uniform_along(int axis, const Geometry& geometry) const {
    return mode[axis] % geometry.size[axis] == 0;
  }
};

}  // namespace diracsea
