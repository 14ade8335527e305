#pragma once

#include "fermion/dirac/level_filter.hpp"
#include "fermion/sector.hpp"

namespace diracsea {

/// Splits a field into the levels of positive and of negative energy in the present phi(x), with
/// the filters of the exact vacuum. A zero mode goes half to each. Collective over `grid.domain()`.
class Bands {
 public:
  explicit Bands(const FermionSector& fermions);

  /// `upper` comes in as the whole field. The squared norms of the two parts add up to its own.
  void split(Spinor& upper, Spinor& lower);

 private:
  /// Whether a step of this width splits no level between the bands, except for zero modes.
  bool splits_only_zero_modes(double width);

  LevelFilter filter_;
  LevelFilter::Series upper_;
};

}  // namespace diracsea
