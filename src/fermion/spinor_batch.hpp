#pragma once

#include <vector>

#include "fermion/dirac/spinor.hpp"
#include "lattice/fft.hpp"

namespace diracsea {

/// Work space of a few spinors for each of several members, which are Fourier transformed together
/// to save messages. It takes as many members as fit in a small fraction of the ensemble's memory,
/// and only one if the lattice is not split. The transforms are collective over `grid.domain()`.
class SpinorBatch {
 public:
  SpinorBatch(const ProcessGrid& grid, const EnsemblePlan& plan, int spinors_each);

  /// This rank's members, cut into runs of consecutive ones that each fit into the batch.
  const std::vector<Range>& runs() const { return runs_; }
  /// One of the spinors of a member of the run at hand.
  SpinorView spinor(Index member, int which);

  void forward(Range run, Boundary boundary) { fft_.forward(fields_of(run), boundary); }
  void backward(Range run, Boundary boundary) { fft_.backward(fields_of(run), boundary); }

  /// On the busiest rank, with the FFT's own buffers.
  static double bytes(const Geometry& geometry, const Layout& layout, const EnsemblePlan& plan,
                      int spinors_each);

 private:
  std::span<ComplexField> fields_of(Range run);

  Index components_;
  Index fields_each_;
  Index first_member_;
  Index capacity_;
  std::vector<Range> runs_;
  std::vector<ComplexField> fields_;
  Fft fft_;
};

}  // namespace diracsea
