#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "lattice/row_array.hpp"

namespace diracsea {

/// Labels the connected sets of sites, within one block, where a density lies above a threshold.
///
/// A *stretch* is a maximal run of consecutive such sites in one row. Stretches that lie side by
/// side in neighbouring rows belong to the same *piece*. Pieces are found by union-find: each
/// stretch points to an earlier one of its piece, its parent, and the piece's first stretch points
/// to itself.
///
/// A noisy field has about one stretch for every four sites, so speed matters. Rows are stored as
/// one bit for each site, and the joining avoids branches that the processor could not predict.
class Stretches {
 public:
  /// Stretches are numbered from 0 in storage order. A piece has the number of its first stretch.
  using Number = std::uint32_t;

  /// 64 consecutive sites of a row, with bit i for the i-th of them.
  struct Word {
    std::uint64_t sites;   // set where the density is above the threshold
    std::uint64_t starts;  // set at the first site of each stretch
    Number before;         // how many of the block's stretches start before this word
  };

  /// Two stretches that are yet to be joined.
  struct Link {
    Number first;
    Number second;
  };

  /// If `joins` is false, sites are only counted: no pieces are found, and only `sites()` is valid.
  Stretches(const RowShape& shape, bool joins);

  /// Takes one row of the density. Rows must come in storage order, and the block's first row
  /// begins a new search. `density` must be padded to a whole number of SIMD vectors.
  void add_row(Index plane, Index row, const double* density, double threshold);
  /// Joins the stretches on two opposite faces of the block, for a periodic direction (numbered as
  /// in RowShape) that is not split among ranks.
  void wrap(int direction);

  Index sites() const { return sites_; }
  /// The sum of the density over those sites.
  double density() const { return density_; }
  Index count() const { return count_; }
  Index pieces() const;
  Number piece_of(Number stretch);
  /// The stretch that holds a site of the block, or -1.
  Index stretch_at(const Coord& at) const;

  static double bytes(const RowShape& shape);

 private:
  Word* words_of(Index plane, Index row);
  void join_rows(const Word* later, const Word* earlier);

  RowShape shape_;
  bool joins_;
  Index row_words_;
  Index sites_ = 0;
  double density_ = 0;
  Number count_ = 0;
  std::vector<Word> words_;
  /// The parent of each stretch. The array is sized for the worst case but not initialised, so a
  /// field with few stretches never touches most of its pages, and they take no memory.
  std::unique_ptr<Number[]> parents_;
  std::vector<Link> links_;
};

}  // namespace diracsea
