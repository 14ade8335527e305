#pragma once

#include <vector>

#include "lattice/process_grid.hpp"

namespace diracsea {

/// Sorts the Fourier modes into shells of |p|. A shell is as wide as the step between momenta along
/// the longest axis. Every mode has a bin, no bin is empty, and p = 0 has bin 0 to itself.
class MomentumShells {
 public:
  /// Collective over `grid.domain()`. `fold_doublers` takes each component of p to its distance
  /// from 0 or pi/dx, whichever is nearer, so that a naive fermion and its doublers share a bin.
  explicit MomentumShells(const ProcessGrid& grid, Boundary boundary = Boundary::kPeriodic,
                          bool fold_doublers = false);

  int count() const { return static_cast<int>(modes_.size()); }
  /// The bin of an entry of a Field that Fft has transformed.
  int bin(Index site) const { return bins_[site]; }
  /// Each bin's mean |p|, rising.
  const std::vector<double>& momenta() const { return momenta_; }
  /// Each bin's number of modes on the whole lattice.
  const std::vector<double>& modes() const { return modes_; }
  double width() const { return width_; }

 private:
  double width_ = 0;
  std::vector<int> bins_;
  std::vector<double> momenta_;
  std::vector<double> modes_;
};

}  // namespace diracsea
