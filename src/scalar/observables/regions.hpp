#pragma once

#include <vector>

#include "lattice/row_window.hpp"
#include "scalar/observables/region_merge.hpp"
#include "scalar/observables/stretches.hpp"

namespace diracsea {

struct Oscillon {
  Point position{};  // the centroid, inside the box
  Index sites = 0;
  double radius = 0;  // of a ball of the same volume
  double energy = 0;  // on its sites, above the potential's minimum
};

/// The regions where a density lies above a threshold, joined through the faces of their sites,
/// across blocks and periodic edges. Each rank joins its own block's stretches into pieces; only
/// the pieces that touch a cut are merged between ranks.
class Regions {
 public:
  /// Each includes those before it.
  enum class Detail { kSites, kCount, kCatalogue };

  Regions(const ProcessGrid& grid, double threshold, Detail detail);

  /// Takes the rows in C order; the first one starts afresh. `density` holds whole vectors.
  void add_row(const WindowRow& row, const double* density);
  /// Call it once, after the last row. Collective over `grid.domain()`.
  void connect();

  /// This rank's shares, which sum to the whole over `grid.domain()`.
  Index sites_here() const { return stretches_.sites(); }
  Index regions_here() const { return regions_here_; }

  /// On the root of `grid.domain()`, every region, in the order of their first sites. Its energy is
  /// the sum of the density less `background`, times `site_volume`. Collective.
  std::vector<Oscillon> catalogue(double background, double site_volume) const;

 private:
  /// What the catalogue needs of a stretch.
  struct Extent {
    Index first;  // in a Field
    Index length;
    double density;
  };

  /// The label of the piece at each site of a face, or -1.
  void label_face(int direction, int side, std::vector<double>& labels);
  /// Their `piece` is still a number of Stretches.
  std::vector<RegionContact> find_contacts();
  RegionSums sums_of(const Extent& extent) const;

  const ProcessGrid& grid_;
  double threshold_;
  Detail detail_;
  RowShape shape_;
  Stretches stretches_;
  std::array<std::vector<double>, 2> own_labels_;  // by side
  std::vector<double> facing_labels_;
  Index regions_here_ = 0;

  // For the catalogue.
  std::vector<Extent> extents_;
  std::array<std::vector<Complex>, 3> on_circle_;  // by direction, at each half site of the block
  std::vector<double> row_weights_;                // by length
  std::vector<RegionSums> complete_;
};

}  // namespace diracsea
