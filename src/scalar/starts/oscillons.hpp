#pragma once

#include <optional>
#include <vector>

#include "scalar/starts/term.hpp"

namespace diracsea {

/// Seeds of oscillons: Gaussian dips, -A exp(-r^2 / R^2) cos(phase + frequency t), each boosted to
/// its own velocity. Either `count` of them are placed at random, or one at each of `positions`.
struct OscillonStart {
  static constexpr std::string_view kName = "oscillons";
  static constexpr bool kIsPerturbation = true;
  static constexpr std::string_view kHelp = "dips to add to a field at its minimum";
  /// The default R, from Borsanyi and Hindmarsh's run with a scalar of mass sqrt(1/2).
  static constexpr double kPaperRadius = 5.8;

  Index count = 0;
  std::optional<double> radius = kPaperRadius;
  double speed = 0.1;
  std::optional<double> amplitude;
  std::optional<double> frequency;
  std::vector<Point> positions;
  std::vector<Point> velocities;  // empty: `speed` in random directions, or rest at `positions`
  std::vector<double> phases;     // empty: random, or 0 at `positions`

  config::Keys keys(const TermKeys& types);
  void check(const TermContext& context) const;
  void add(const TermContext& context, const TermTarget& target) const;
};

}  // namespace diracsea
