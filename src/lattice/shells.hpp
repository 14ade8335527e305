#pragma once

#include <vector>

#include "lattice/process_grid.hpp"

namespace diracsea {

/// Sorts the Fourier modes into shells of |p|. A shell is as wide as the step between momenta along
/// the longest axis. Each shell that holds any modes is one *bin* of a spectrum. The mode p = 0,
/// where it exists, is alone in bin 0.
class MomentumShells {
 public:
  /// Collective over `grid.domain()`. `fold_doublers` replaces each component of p by
  /// min(|p|, pi/dx - |p|), so that a naive fermion and its doublers fall in the same bin.
  explicit MomentumShells(const ProcessGrid& grid, Boundary boundary = Boundary::kPeriodic,
                          bool fold_doublers = false);

  int count() const { return static_cast<int>(modes_.size()); }
  /// The bin of the mode at index `site` of a field that Fft has transformed.
  int bin(Index site) const { return bins_[site]; }
  /// The mean |p| of each bin, in increasing order.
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
