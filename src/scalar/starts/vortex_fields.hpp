#pragma once

#include <vector>

#include "lattice/geometry.hpp"

// Periodic complex fields that contain vortices, normalised to |phi| = 1 far from the cores. They
// are meant for times close to 0, which is enough to take a time derivative. A position or velocity
// (x, y) in a plane is stored as the complex number x + i y, and so are the sides of the box.
namespace diracsea {

struct Vortex {
  Complex position;
  Complex velocity;
  int winding = 1;
};

/// Vortices at z_j with windings n_j, which must sum to zero, in a periodic plane:
///
///     |phi| = product of tanh(|z - z_j| / width)^|n_j|,
///     arg phi = sum of n_j arg theta_1(z - z_j), plus terms linear in z that make it periodic.
///
/// Jacobi's function theta_1 takes the place of z - z_j, since it has a zero at each periodic
/// image.
class VortexPlane {
 public:
  VortexPlane(std::vector<Vortex> vortices, Complex box, double width);

  Complex at(Complex place, double time) const;
  /// The phase at t = 0, for vortices at rest. Here the windings may have any sum N. The phase is
  /// then periodic in y, and gains 2 pi N y / L_y over a period of x, as the potential of a uniform
  /// flux requires.
  double phase(Complex place) const;

 private:
  /// The phase of Jacobi's theta_1, which winds once about every image of the origin.
  double theta_phase(Complex offset) const;

  std::vector<Vortex> vortices_;
  Complex box_;
  double width_;
  bool is_mirrored_;        // the axes are swapped so that the first is the shorter
  double nome_square_ = 0;  // q^2 of theta_1: exp(-2 pi L_y / L_x)
  /// A uniform phase gradient, a multiple of 2 pi / L along each axis, chosen to make the mean
  /// gradient, and so the energy, as small as possible.
  Complex extra_gradient_;
  double phase_rate_ = 0;  // a uniform term in d(arg phi) / dt
};

/// A circular string about the origin, in the plane of zero height.
struct VortexLoop {
  double radius = 0;
  double width = 0;
  Complex box;  // the sides of the box in the plane of the loop
  double box_height = 0;
  Complex velocity;  // in the plane of the loop
  double normal_velocity = 0;

  Complex at(Complex place, double height, double time) const;
};

}  // namespace diracsea
