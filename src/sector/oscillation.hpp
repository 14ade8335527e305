#pragma once

#include <array>
#include <string_view>

#include "lattice/geometry.hpp"

// How a sector tells its highest frequency. evolve/step_limits.cpp turns those of all sectors into
// the limits of the step. See docs/step-limits.md.
namespace diracsea {

/// What the frequencies depend on, at one moment.
struct FieldBounds {
  double scale_factor = 1;
  double scalar_mass2 = 0;     // the largest curvature of the potential, over its field's Z
  std::array<Complex, 2> phi;  // |m - g phi| is largest at one of these, for any m and g
};

/// A sector's fastest mode. Frequencies and masses are comoving, so they go with conformal time.
struct Oscillation {
  enum class Kind {
    kField,    // moves in the scalars' leapfrogs
    kSpinors,  // takes the whole step, and its phase matters
  };

  std::string_view name;  // such as "the scalar's fastest mode"
  Kind kind = Kind::kField;
  double frequency = 0;
  bool pushes_scalars = false;

  double mass = 0;
  double resolved_mass = 0;       // the largest that the lattice resolves
  std::string_view mass_name{};   // such as "the scalars' mass"
  std::string_view unresolved{};  // what goes wrong beyond it
};

/// The largest |k|^2 of the lattice's Laplacian.
inline double highest_momentum2(const Geometry& geometry) {
  double square = 0;
  for (int axis = 0; axis < geometry.dims; ++axis) {
    const double k = geometry.momentum(axis, geometry.size[axis] / 2);
    square += std::pow(2 * std::sin(k * geometry.spacing / 2) / geometry.spacing, 2);
  }
  return square;
}

}  // namespace diracsea
