#pragma once

#include "gauge/gauge_field.hpp"

// How strong the fields are that matter feels, with those from outside. The calls are collective.
namespace diracsea {

/// As `GaugeField::magnetic_now`, but with the flux and the external potential's B added.
MagneticSums felt_magnetic_now(const GaugeField& field);
/// The memory that it needs.
double felt_magnetic_bytes(const Geometry& geometry, const Layout& layout, const GroupModel& model);

/// The largest values that two means over the lattice reach, of the fields from outside alone.
struct OutsidePeaks {
  double electric = 0;  // of (dA/dt)^2 / 2, with t on the run's clock
  double magnetic = 0;  // of B^2 / 2, comoving
};

/// Looks at a few hundred of the `steps` that follow `first_time`, or at all if they are fewer.
OutsidePeaks outside_peaks(const ProcessGrid& grid, const GroupModel& u1, double first_time,
                           double step, Index steps);

}  // namespace diracsea
