#pragma once

#include "lattice/layout.hpp"

// What a sector's tasks cost the busiest rank. run/cost.cpp turns it into time. See "The cost
// model" in docs/performance.md.
namespace diracsea {

struct Work {
  double seconds = 0;     // of arithmetic, on the reference core with its data in the cache
  double streamed = 0;    // bytes of state that it goes through
  double halos = 0;       // bytes sent to neighbours
  double reduction = 0;   // bytes sent for sums among the ranks that share a block
  double transposed = 0;  // bytes sent for FFTs
  double messages = 0;
  double waits = 0;  // for messages that cannot overlap

  Work& operator+=(const Work& more);
  friend Work operator+(Work one, const Work& other) { return one += other; }
  friend Work operator*(double times, const Work& work);
};

struct SectorWork {
  Work start{};
  Work step{};
  Work row{};  // of the series
  Work spectra{};
  Work snapshot{};  // beyond a row's, and beyond the writing
};

/// The kinds of work on the largest block of a layout.
class BlockWork {
 public:
  BlockWork(const Geometry& geometry, const Layout& layout);

  /// A pass along the rows, with its cost and its bytes of state for each site.
  Work sweep(double nanoseconds, double bytes, int real_bytes = sizeof(double)) const;
  /// One exchange with all neighbours, of so many reals for each site of a face.
  Work faces(double reals, int real_bytes = sizeof(double)) const;
  /// A sum of so many reals for each site, among the ranks that share the block.
  Work share_sum(double reals, int real_bytes) const;
  /// A sum of a few numbers over all ranks.
  Work small_sum() const;
  /// The Fourier transform of one complex field.
  Work transform() const;

 private:
  /// With the padding of the rows.
  double stored_sites(int real_bytes) const;

  Geometry geometry_;
  Layout layout_;
  Block block_;
};

}  // namespace diracsea
