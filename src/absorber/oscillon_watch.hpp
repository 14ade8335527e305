#pragma once

#include <optional>

#include "absorber/layer.hpp"
#include "scalar/observables/regions.hpp"
#include "scalar/sector.hpp"

namespace diracsea {

/// Notices when a region that the series counts as an oscillon has a site in the layer. It searches
/// for oscillons again with the layer left out. They then hold another energy than the series'
/// `oscillon_energy` exactly if one of them has been cut.
class OscillonWatch {
 public:
  OscillonWatch(const ProcessGrid& grid, const Layer& layer, const ScalarSector& scalars,
                const OutputSettings& output);

  /// `row` holds the scalars' series of this moment. Collective over `grid.domain()`.
  void look(const Record& row, double time);
  std::optional<double> first_contact() const { return first_contact_; }

  /// Its memory on the rank with the largest block.
  static double bytes(const Geometry& geometry, const Layout& layout);

 private:
  const ProcessGrid& grid_;
  const Layer& layer_;
  const ScalarSector& scalars_;
  Regions regions_;
  AlignedBytes density_;  // of one row
  std::optional<double> first_contact_;
};

}  // namespace diracsea
