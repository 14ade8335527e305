#pragma once

#include "lattice/row_window.hpp"

namespace diracsea {

/// One real component of a scalar along a row of sites.
struct ComponentRow {
  const WindowRow& row;
  int component;
  int dims;
  const double* pi;
  const double* partner_pi;  // pi of a complex field's other component, for the charge
  double kinetic_weight;     // the kinetic energy density is this times pi^2
  double link_weight;        // multiplies the sum of (phi(y) - phi(x))^2 over all neighbours y
  double origin;             // subtracted from phi before the moments are summed
};

/// Sums over sites.
struct ComponentSums {
  double energy_before = 0;  // of `energy`, before this component was added to it
  double kinetic = 0;
  double gradient = 0;
  double first_moment = 0;   // of phi - origin
  double second_moment = 0;  // of (phi - origin)^2
  double times_partner = 0;  // of phi * partner_pi
};

/// Adds the component's kinetic and gradient energy density to `energy`, and the row's sums to
/// `sums`. `energy` must be padded to a whole number of SIMD vectors. Each site is computed by the
/// same operations wherever it lies in the row, so the density does not depend on how the lattice
/// is split.
void sweep_component_row(const ComponentRow& component, double* energy, ComponentSums& sums);

}  // namespace diracsea
