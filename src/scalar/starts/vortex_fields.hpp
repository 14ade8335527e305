#pragma once

#include <vector>

#include "lattice/geometry.hpp"

// Complex fields with vortices, periodic and of unit modulus away from the cores, at times close to
// zero. A place or velocity in a plane is a complex number.
namespace diracsea {

struct Vortex {
  Complex position;
  Complex velocity;
  int winding = 1;
};

/// Vortices in a periodic plane. Their windings sum to zero.
class VortexPlane {
 public:
  VortexPlane(std::vector<Vortex> vortices, Complex box, double width);

  Complex at(Complex place, double time) const;

 private:
  /// The phase of Jacobi's theta_1, which winds once about every image of the origin.
  double theta_phase(Complex offset) const;

  std::vector<Vortex> vortices_;
  Complex box_;
  double width_;
  bool is_mirrored_;  // the axes are swapped so that the first is the shorter
  double nome_square_ = 0;
  Complex extra_turns_;  // whole turns round the box that leave the least mean phase gradient
  double phase_rate_ = 0;
};

/// A circular string about the origin, in the plane of zero height.
struct VortexLoop {
  double radius = 0;
  double width = 0;
  Complex box;  // of its plane
  double box_height = 0;
  Complex velocity;
  double climb = 0;

  Complex at(Complex place, double height, double time) const;
};

}  // namespace diracsea
