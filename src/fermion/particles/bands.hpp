#pragma once

#include "fermion/dirac/level_filter.hpp"
#include "fermion/sector.hpp"

namespace diracsea {

/// Parts a field into the levels of positive and of negative energy in the present phi(x), with the
/// filters of the exact vacuum. A zero mode goes half to each. Collective over `grid.domain()`.
class Bands {
 public:
  explicit Bands(const FermionSector& fermions);

  /// `upper` comes in as the whole field. The squares of the two parts add up to its own.
  void split(Spinor& upper, Spinor& lower);

 private:
  bool blurs_only_zero_modes(double width);

  LevelFilter filter_;
  LevelFilter::Series upper_;
};

}  // namespace diracsea
