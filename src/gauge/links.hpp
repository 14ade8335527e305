#pragma once

#include "lattice/halo.hpp"

namespace diracsea {

/// The links that matter feels at one time, with their halos exchanged. An array is null if the run
/// lacks its group. In a kernel, `MatterLinks` of gauge/groups-inl.hpp reads them.
struct LinkArrays {
  /// Component j is A_j, with the flux and the external potential added.
  const HaloArray<double>* u1 = nullptr;
  /// Components 4 j to 4 j + 3 are u_0 to u_3 of U_j.
  const HaloArray<double>* su2 = nullptr;
  double u1_angle = 0;  // e dx, so that the link of a charge Q is exp(-i u1_angle Q A)
};

/// A scalar that feels at least one of the run's groups.
struct GaugedScalar {
  int first = 0;  // its first real component, among those of all scalars
  double charge = 0;
  bool is_doublet = false;
  bool is_coloured = false;  // it is a doublet, and the run has SU(2)
};

}  // namespace diracsea
