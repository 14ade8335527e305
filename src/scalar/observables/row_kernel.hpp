#pragma once

#include "lattice/row_window.hpp"

namespace diracsea {

/// One real component of a scalar along a row of sites.
struct ComponentRow {
  const WindowRow& row;
  int component;
  int dims;
  const double* pi;
  const double* partner_pi;  // of a complex field's other component
  double kinetic_weight;     // of pi^2
  double link_weight;        // of the square of each of a site's 2 `dims` links
  double origin;             // of the moments
};

/// Sums over sites.
struct ComponentSums {
  double energy_before = 0;  // what the row held
  double kinetic = 0;
  double gradient = 0;
  double first_moment = 0;
  double second_moment = 0;
  double times_partner = 0;  // the field times `partner_pi`
};

/// Adds the kinetic and the gradient energy density to `energy`, which holds whole vectors, and the
/// row's part to `sums`. A site's result does not depend on its place in the row.
void sweep_component_row(const ComponentRow& component, double* energy, ComponentSums& sums);

}  // namespace diracsea
