#pragma once

#include "lattice/geometry.hpp"

namespace diracsea {

/// One real component of the scalar along a row of sites.
struct ComponentRow {
  const double* phi;  // its neighbours lie at plus and minus `stride`
  const double* pi;
  Index length;
  int dims;
  Coord stride;
  double spacing;
  double origin;  // of the moments
};

struct RowSums {
  double derivative_energy = 0;
  double first_moment = 0;
  double second_moment = 0;
  bool changes_sign = false;  // on some link that goes forward from the row
};

/// Adds the kinetic energy density and the mean of the forward and backward links' to `energy`, in
/// one pass on vector instructions. A site's result does not depend on its place in the row.
RowSums sweep_component_row(const ComponentRow& row, double* energy);

}  // namespace diracsea
