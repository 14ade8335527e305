#pragma once

#include <array>
#include <cmath>
#include <string_view>
#include <vector>

#include "lattice/geometry.hpp"

// How a sector limits the time step: its `SectorPlan::fastest` takes the `FieldBounds` of one
// moment, and returns its fastest `Oscillation` in those fields. evolve/step_limits/ does the rest:
// the refusals, the warnings and the advice. See docs/step-limits.md.
namespace diracsea {

/// What the frequencies depend on, at one moment. Fields that are not known yet count as zero.
struct FieldBounds {
  double scale_factor = 1;
  double scalar_mass2 = 0;       // the largest V'' / Z of any scalar, at any site
  std::array<Complex, 2> phi{};  // |m - g phi| is largest at one of these, for any m and g
  /// The largest |value| of each of `ScalarModel::fields`, for a mass such as e |phi|.
  std::vector<double> largest_moduli{};
};

/// A sector's fastest mode. Frequencies and masses are comoving, so they go with conformal time.
struct Oscillation {
  enum class Kind {
    kField,    // moves with the scalars, in their substeps
    kSpinors,  // takes the whole step at once, and its phase must be accurate too
  };

  std::string_view name;  // such as "the scalar's fastest mode"
  Kind kind = Kind::kField;
  double frequency = 0;
  bool back_reacts = false;  // whether these spinors exert a force on the scalars

  // The rest serves the warning that expansion has made a mass too large for the lattice.
  double mass = 0;
  double resolved_mass = 0;       // the largest that the lattice resolves; 0 gives no warning
  std::string_view mass_name{};   // such as "the scalars' mass"
  std::string_view unresolved{};  // what goes wrong beyond `resolved_mass`
};

/// The largest eigenvalue of minus the lattice's Laplacian: the sum of (2/dx)^2 sin^2(k dx/2).
inline double highest_momentum2(const Geometry& geometry) {
  double square = 0;
  for (int axis = 0; axis < geometry.dims; ++axis) {
    const double k = geometry.momentum(axis, geometry.size[axis] / 2);
    square += std::pow(2 * std::sin(k * geometry.spacing / 2) / geometry.spacing, 2);
  }
  return square;
}

}  // namespace diracsea
