#pragma once

#include <map>
#include <vector>

#include "lattice/site_rows.hpp"
#include "scalar/observables/observables.hpp"

namespace diracsea {

/// The regions where a density lies above a threshold, joined through the faces of their sites,
/// across blocks and periodic edges. Each rank labels its own block; only the labels that touch
/// across a cut are exchanged.
class Regions {
 public:
  Regions(const ProcessGrid& grid, double threshold) : grid_(grid), threshold_(threshold) {}

  /// Takes the rows in the order of `for_each_row`.
  void add_row(const SiteRow& row, const Field& density);
  /// Call it once, after the last row. Collective over `grid.domain()`.
  void connect();

  /// This rank's shares, which sum to the whole over `grid.domain()`.
  Index sites_here() const;
  Index regions_here() const;

  /// Every region, in the order of their first sites, with the integral of the density less
  /// `background`. Collective over `grid.domain()`.
  std::vector<Oscillon> catalogue(double background) const;

 private:
  /// Adjacent sites of one row. A region's root is its first stretch.
  struct Stretch {
    Index first_site;  // numbered on the whole lattice
    Index begin;       // along the row
    Index end;
    double sum;
    Index parent;
  };

  Index root_of(Index stretch);
  void join(Index a, Index b);
  void join_rows(Index a, Index b);
  void join_within_block();
  std::vector<double> face_labels(int axis, int side) const;
  void join_across_cuts();
  /// The number of the first site that this block has of the stretch's region.
  Index label_of(Index stretch) const;
  /// The lowest label of the region, among all blocks.
  Index lowest_label(Index label) const;

  const ProcessGrid& grid_;
  double threshold_;
  std::vector<Stretch> stretches_;
  std::vector<Index> row_starts_{0};      // each row's first stretch, and then their number
  std::map<Index, Index> lowest_labels_;  // of the labels that are not their region's lowest
};

}  // namespace diracsea
