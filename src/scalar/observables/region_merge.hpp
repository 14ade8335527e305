#pragma once

#include <vector>

#include "lattice/process_grid.hpp"

// A region is a connected set of sites above the threshold. The part of it that is connected within
// one rank's block is a piece. This file joins the pieces of different ranks into regions.
namespace diracsea {

/// Sums over the sites of a region or of a piece. Counts are doubles too, so that the struct can be
/// sent between ranks as an array of doubles.
struct RegionSums {
  double first_site = 0;  // the lowest site number, counted over the whole lattice
  double sites = 0;
  double density = 0;
  Point cosines{};  // the sum of cos(2 pi x_i / L_i), for the centroid in a periodic box
  Point sines{};

  void add(const RegionSums& other);
};

/// Records that a piece of this block touches one of a neighbouring block. The ranks on both sides
/// record the contact with the same pair of labels, by which the two records are matched.
struct RegionContact {
  std::array<double, 2> labels;  // of the two pieces, the smaller first
  double piece;                  // which of `OpenPieces::pieces` is on this side
};

/// The pieces that touch a block which has not been merged yet, and so may still grow.
struct OpenPieces {
  std::vector<RegionSums> pieces;
  std::vector<RegionContact> contacts;  // without duplicates
};

/// Joins all ranks' pieces, and returns the regions that were completed on this rank. All ranks of
/// `grid.domain()` must call it.
///
/// Neighbouring groups of blocks merge in pairs, along each axis in turn, as in a binary tree. In
/// each merge one rank sends its open pieces to the other and is then finished. Only pieces that
/// touch the surface of a group are sent on, so the mean traffic per rank stays bounded as the job
/// grows.
std::vector<RegionSums> merge_pieces(const ProcessGrid& grid, OpenPieces open);

/// All ranks' regions on the root of `ranks`, in the order of their first sites; none elsewhere.
std::vector<RegionSums> gather_regions(const Communicator& ranks,
                                       const std::vector<RegionSums>& regions);

}  // namespace diracsea
