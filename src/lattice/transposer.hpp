#pragma once

#include <map>
#include <memory>
#include <tuple>

#include "lattice/communicator.hpp"

struct fftw_plan_s;

namespace diracsea {

/// Transposes matrices that are spread over a group of ranks, with FFTW-MPI. Rank r holds row r
/// before the transpose and column r after it; ranks beyond the last row or column hold none. Each
/// entry of the matrix is an array of complex numbers, and travels as one message.
///
/// FFTW needs several rounds of messages to plan a transpose, so the plans are kept.
class Transposer {
 public:
  struct Shape {
    int rows = 1;     // at most one for each rank
    int columns = 1;  // likewise
    Index entry = 1;  // complex numbers in each entry

    Shape transposed() const { return {columns, rows, entry}; }
    /// The complex numbers that each of a rank's two buffers must have room for. FFTW may use
    /// either buffer for a row or for a column.
    Index buffer_size(int rank) const;
  };

  explicit Transposer(Communicator ranks) : ranks_(std::move(ranks)) {}

  const Communicator& ranks() const { return ranks_; }

  /// Throws std::length_error if FFTW cannot take this shape. It turns its counts and offsets into
  /// MPI's `int` with no check of its own.
  void check(const Shape& shape) const;

  /// Collective. Reads this rank's row from `from`, which it may overwrite, and writes its column
  /// to `to`. The two buffers must not overlap.
  void transpose(const Shape& shape, Complex* from, Complex* to);

 private:
  Communicator ranks_;
  std::map<std::tuple<int, int, Index>, std::shared_ptr<fftw_plan_s>> plans_;
};

}  // namespace diracsea
