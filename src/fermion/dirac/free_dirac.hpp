#pragma once

#include <vector>

#include "fermion/model.hpp"
#include "lattice/process_grid.hpp"
#include "potential/model.hpp"

namespace diracsea {

/// What the Dirac Hamiltonian of a constant field is at one momentum. H^2 = frequency^2.
struct FreeMode {
  Point sines;       // sin(a p) / a
  Complex mass;      // with the Wilson term
  double frequency;  // exactly 0 for a zero mode
  double momentum;   // |p|, with naive doublers folded in
};

/// Fermions in a constant scalar field, at the Fourier indices of this rank's block.
class FreeDirac {
 public:
  FreeDirac(const ProcessGrid& grid, const FermionModel& model, Complex phi);

  FreeMode mode(const Coord& k) const {
    FreeMode mode{{}, mass_, 0, 0};
    for (int axis = 0; axis < 3; ++axis) {
      const AxisTerms& terms = axes_[axis][k[axis] - origin_[axis]];
      mode.sines[axis] = terms.sine;
      mode.mass += terms.wilson;
      mode.frequency += terms.sine * terms.sine;
      mode.momentum += terms.momentum * terms.momentum;
    }
    const double mass_squared = square(mode.mass);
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
  Complex mass_;
  double zero_;  // below this, only round-off tells an energy from 0
  std::array<std::vector<AxisTerms>, 3> axes_;
};

/// The mean of the scalar over the lattice. Collective.
Complex mean_field(const ProcessGrid& grid, const ScalarState& state);

/// The constant field whose levels a `mean` or `free` start fills. Collective.
Complex starting_field(const ProcessGrid& grid, const ScalarState& state,
                       const FermionStart& start);

/// The Fermi function; a level right at a sharp Fermi surface is half filled.
double fermi(double energy, double temperature);

/// How full the start has the level of energy `band` x frequency. `helicity` is +1 or -1.
double filling(const FermionStart& start, const FreeMode& mode, int band, int helicity);

}  // namespace diracsea
