#pragma once

#include <optional>
#include <vector>

#include "potential/derivatives.hpp"

namespace diracsea {

/// A potential sampled on a logarithmic grid from 2^-128 to 2^128, since its scale is not known.
/// That leaves room for a field near the Planck mass in eV, and for the same in any larger unit.
struct PotentialSurvey {
  static constexpr int kOctaves = 128;  // to each side of 1
  static constexpr int kPointsPerOctave = 64;

  struct Point {
    double phi = 0;
    Derivatives exact;
  };

  PotentialSurvey(Curve potential, bool is_complex);

  Curve curve;
  /// Outwards from 0: the positive side, and for a real field the negative one.
  std::vector<std::vector<Point>> sides;

  bool is_defined_anywhere() const;
  /// The lowest minimum; among equal ones the nearest to 0, then the positive. Where the potential
  /// falls lower without a minimum, the local minimum nearest to 0.
  std::optional<double> minimum() const;
};

}  // namespace diracsea
