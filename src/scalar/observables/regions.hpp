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

/// Finds the connected regions in which a density lies above a threshold. Two sites are connected
/// if they are nearest neighbours, also across the boundaries of blocks and of the periodic box.
///
/// There are three stages. Consecutive sites of a row form a *stretch*. The stretches that touch
/// within one rank's block form a *piece* (stretches.hpp). The pieces that touch across the
/// boundary of two blocks are merged into a region (region_merge.hpp).
class Regions {
 public:
  /// How much to find: the number of sites above the threshold; also the number of regions and
  /// their total energy; or also each region's position, size and energy.
  enum class Detail { kSites, kCount, kCatalogue };

  /// A region's energy is the sum of (density - `background`) times the volume of a site. Regions
  /// with less than `min_energy` are left out. That needs Detail::kCatalogue; 0 leaves out none.
  Regions(const ProcessGrid& grid, double threshold, double background, double min_energy,
          Detail detail);

  /// Takes one row of the density. Rows must come in storage order, and the block's first row
  /// begins a new search. `density` must be padded to a whole number of SIMD vectors.
  void add_row(const WindowRow& row, const double* density);
  /// Joins the pieces across blocks. All ranks of `grid.domain()` call it once, after the last row.
  void connect(double site_volume);

  /// This rank's contributions. Their sums over `grid.domain()` are the totals for the lattice.
  Index sites_here() const { return stretches_.sites(); }
  Index regions_here() const { return regions_here_; }
  double energy_here() const { return energy_here_; }

  /// On the root of `grid.domain()`, every region, in the order of their first sites. Collective.
  std::vector<Oscillon> catalogue() const;

 private:
  /// What the catalogue needs of a stretch.
  struct Extent {
    Index first;  // the index of its first site in a Field
    Index length;
    double density;  // summed over its sites
  };

  /// Sets `labels` to the label of the piece at each site of one face of the block, or to -1 where
  /// the density is not above the threshold. `side` is 0 for the lower face and 1 for the upper.
  void label_face(int direction, int side, std::vector<double>& labels);
  /// Exchanges the faces' labels with the neighbouring ranks, and lists the pieces that touch. In
  /// the result, `piece` is the number that Stretches gives the piece, not yet an index into
  /// OpenPieces.
  std::vector<RegionContact> find_contacts();
  RegionSums sums_of(const Extent& extent) const;
  double energy_of(const RegionSums& region) const;

  const ProcessGrid& grid_;
  double threshold_;
  double background_;
  double min_energy_;
  double site_volume_ = 1;
  Detail detail_;
  RowShape shape_;
  Stretches stretches_;
  std::array<std::vector<double>, 2> own_labels_;  // by side
  std::vector<double> facing_labels_;
  Index regions_here_ = 0;
  double energy_here_ = 0;

  // For the catalogue.
  std::vector<Extent> extents_;
  std::array<std::vector<Complex>, 3> on_circle_;  // exp(2 pi i x / L), at steps of dx / 2
  std::vector<double> row_weights_;  // by the length of a stretch; see the constructor
  std::vector<RegionSums> complete_;
};

}  // namespace diracsea
