#pragma once

#include <vector>

#include "fermion/mass.hpp"
#include "fermion/model.hpp"
#include "lattice/process_grid.hpp"
#include "potential/model.hpp"

namespace diracsea {

/// The Dirac Hamiltonian of a constant mass at one momentum. Its levels are +-frequency.
struct FreeMode {
  Point sines;           // sin(dx p) / dx; exactly 0 where only round-off tells it from 0
  Complex mass;          // with the Wilson term
  double frequency;      // exactly 0 for a zero mode
  double momentum;       // |p|, with naive doublers folded in
  double matching_loss;  // frequency^2 with the unmatched mass, less that with the matched one
};

/// Fermions of a constant mass, at the Fourier indices of this rank's block.
class FreeDirac {
 public:
  /// In a constant gauge potential, the momentum p has the kinetic momentum p - shift.
  FreeDirac(const ProcessGrid& grid, const FermionModel& model, ConstantMass mass,
            const Point& shift = {});

  FreeMode mode(const Coord& k) const {
    FreeMode mode{{}, mass_.matched, 0, 0, 0};
    for (int axis = 0; axis < 3; ++axis) {
      const AxisTerms& terms = axes_[axis][k[axis] - origin_[axis]];
      mode.sines[axis] = terms.sine;
      mode.mass += terms.wilson;
      mode.frequency += terms.sine * terms.sine;
      mode.momentum += terms.momentum * terms.momentum;
    }
    const double mass_squared = square(mode.mass);
    mode.matching_loss = square(mode.mass + (mass_.unmatched - mass_.matched)) - mass_squared;
    mode.frequency = std::sqrt(mode.frequency + mass_squared);
    mode.momentum = std::sqrt(mode.momentum);
    if (mode.frequency < zero_) mode.frequency = 0;
    if (mass_squared < zero_ * zero_) mode.mass = 0;
    return mode;
  }

  static double square(Complex z) { return z.real() * z.real() + z.imag() * z.imag(); }

 private:
  struct AxisTerms {
    double sine;
    double wilson;
    double momentum;
  };

  Coord origin_;
  ConstantMass mass_;
  double zero_;  // below this, only round-off tells an energy from 0
  std::array<std::vector<AxisTerms>, 3> axes_;
};

/// The energy of a particle in the upper level of `before`, just after the mass has jumped to that
/// of `after`. It is the form that a matched `step` conserves. The lower level has the opposite.
double energy_after_quench(const FreeMode& before, const FreeMode& after, double step);

/// The start's filling, from 0 to 1, of the level with the energy `band` * frequency. `band` and
/// `helicity` are +1 or -1.
double filling(const FermionStart& start, const FreeMode& mode, int band, int helicity);

}  // namespace diracsea
