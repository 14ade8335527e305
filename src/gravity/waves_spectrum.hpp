#pragma once

#include <vector>

#include "lattice/row_array.hpp"
#include "lattice/shells.hpp"

namespace diracsea {

/// Each shell's part of the lattice mean of the sum of |h_ij|^2, where h is the transverse
/// traceless part of a tensor with the components of WaveField. Collective over `grid.domain()`.
std::vector<double> transverse_traceless_power(const ProcessGrid& grid,
                                               const MomentumShells& shells,
                                               const RowArray<double>& tensor);

/// What that needs on the busiest rank, the shells included.
double transverse_traceless_bytes(const Geometry& geometry, const Layout& layout);

}  // namespace diracsea
