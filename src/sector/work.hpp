#pragma once

#include "lattice/layout.hpp"

// What one time step costs the busiest rank. The sectors count it, and
// run/planning/layout_choice.cpp compares layouts by it. See "The cost model" in
// docs/performance.md.
namespace diracsea {

struct Work {
  double seconds = 0;    // of arithmetic, on a typical core with the data in its cache
  double streamed = 0;   // bytes of fields that are read and written
  double halos = 0;      // bytes sent to neighbouring blocks
  double reduction = 0;  // bytes sent for sums over the shares of the ensemble
  double messages = 0;
  double waits = 0;  // times that the rank must wait for a message before it can go on

  Work& operator+=(const Work& more);
  friend Work operator+(Work one, const Work& other) { return one += other; }
  friend Work operator*(double times, const Work& work);
};

/// The work of each kind of operation, on the largest block of a layout.
class BlockWork {
 public:
  BlockWork(const Geometry& geometry, const Layout& layout);

  /// One pass over the block that takes `nanoseconds` and updates `bytes` at each site.
  Work sweep(double nanoseconds, double bytes, int real_bytes = sizeof(double)) const;
  /// One halo exchange with all neighbours, with `reals` numbers for each site of a face.
  Work faces(double reals, int real_bytes = sizeof(double)) const;
  /// A sum over the shares of the ensemble, with `reals` numbers for each site of the block.
  Work share_sum(double reals, int real_bytes) const;
  /// A sum of a few numbers over all ranks.
  Work small_sum() const;

 private:
  /// The block's sites, including the padding at the end of each row.
  double stored_sites(int real_bytes) const;

  Geometry geometry_;
  Layout layout_;
  Block block_;
};

}  // namespace diracsea
