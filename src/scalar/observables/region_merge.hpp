#pragma once

#include <vector>

#include "lattice/process_grid.hpp"

namespace diracsea {

/// Sums over the sites of a region, or of a piece of one. All are doubles, for messages' sake.
struct RegionSums {
  double first_site = 0;  // numbered on the whole lattice
  double sites = 0;
  double density = 0;
  Point cosines{};  // of each coordinate, as an angle round the box
  Point sines{};

  void add(const RegionSums& other);
};

/// Two blocks' pieces touch. Both ranks know the pair by the same two labels.
struct RegionContact {
  std::array<double, 2> labels;  // rising
  double piece;                  // which of `OpenPieces::pieces` is on this side
};

/// Pieces that go on beyond the blocks merged so far.
struct OpenPieces {
  std::vector<RegionSums> pieces;
  std::vector<RegionContact> contacts;  // none twice
};

/// Joins all ranks' pieces, and returns the regions that were completed on this rank. Collective
/// over `grid.domain()`.
///
/// Boxes of blocks merge in pairs, along each axis in turn, until one is left. A box hands on only
/// the pieces that touch its surface, so half of the ranks send one block's and receive nothing,
/// and the mean over ranks stays bounded as the job grows.
std::vector<RegionSums> merge_pieces(const ProcessGrid& grid, OpenPieces open);

/// All ranks' regions on the root of `ranks`, in the order of their first sites; none elsewhere.
std::vector<RegionSums> gather_regions(const Communicator& ranks,
                                       const std::vector<RegionSums>& regions);

}  // namespace diracsea
