#pragma once

#include <cmath>

#include "lattice/geometry.hpp"
#include "sector/stepping.hpp"

namespace diracsea {

/// Where a run stands in time. The integrator moves it, and every sector reads it.
struct Clock {
  Stepping stepping;
  Index steps = 0;
  double first_time = 0;  // not 0 in a run that branched from another

  /// The scalars and their followers still lack `pending_drift` times their momenta. That closing
  /// drift of a step merges with the next step's opening one; observers add it to a copy.
  double pending_drift = 0;

  double scale_factor = 1;
  double hubble = 0;
  double cosmic_time = 0;
  double conformal_time = 0;

  /// On the run's clock.
  double time() const { return first_time + static_cast<double>(steps) * stepping.step; }
  double a_to_the(double power) const { return std::pow(scale_factor, power); }
  /// Cosmic and conformal time for each unit of the run's clock.
  double cosmic_rate() const { return a_to_the(stepping.clock_exponent); }
  double conformal_rate() const { return a_to_the(stepping.clock_exponent - 1); }
};

}  // namespace diracsea
