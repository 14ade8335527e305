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
  double into_step = 0;   // how far the classical fields have come in the present step

  /// The deferred drift: field now = stored field + pending_drift * momentum. The half drift that
  /// closes a step is merged with the one that opens the next. Observables apply it to a copy.
  double pending_drift = 0;

  double scale_factor = 1;
  double hubble = 0;
  double cosmic_time = 0;
  double conformal_time = 0;

  /// On the run's clock tau, which has dt = a^clock_exponent dtau.
  double time() const { return first_time + static_cast<double>(steps) * stepping.step; }
  double time_in_step() const { return time() + into_step; }
  double a_to_the(double power) const { return std::pow(scale_factor, power); }
  /// d(cosmic time) / dtau, and d(conformal time) / dtau.
  double cosmic_rate() const { return a_to_the(stepping.clock_exponent); }
  double conformal_rate() const { return a_to_the(stepping.clock_exponent - 1); }
};

}  // namespace diracsea
