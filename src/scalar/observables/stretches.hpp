#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "lattice/row_array.hpp"

namespace diracsea {

/// The sites of one block where a density lies above a threshold, as stretches of adjacent sites in
/// each row, and the pieces into which the stretches join. A noisy field has a stretch for every
/// four sites, so rows are held as bits, and are joined without a branch that could be
/// mispredicted.
class Stretches {
 public:
  /// Stretches count from 0 in C order. A piece has the number of its first one.
  using Number = std::uint32_t;

  /// 64 sites of a row.
  struct Word {
    std::uint64_t sites;   // those above the threshold
    std::uint64_t starts;  // of stretches
    Number before;         // how many stretches start before this word
  };

  /// Two stretches that are yet to be joined.
  struct Link {
    Number first;
    Number second;
  };

  /// Without `joins`, only `sites` is of use.
  Stretches(const RowShape& shape, bool joins);

  /// Takes the rows in C order; the first one starts afresh. `density` holds whole vectors.
  void add_row(Index plane, Index row, const double* density, double threshold);
  /// Joins the block's two ends in a direction of RowShape.
  void wrap(int direction);

  Index sites() const { return sites_; }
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
  Number count_ = 0;
  std::vector<Word> words_;
  /// An earlier stretch of the same piece, or the stretch itself. It is not zeroed, so the pages
  /// that a quiet field never touches cost nothing.
  std::unique_ptr<Number[]> parents_;
  std::vector<Link> links_;
};

}  // namespace diracsea
