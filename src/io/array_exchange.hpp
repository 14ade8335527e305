#pragma once

#include <functional>
#include <span>
#include <vector>

#include "io/shared_file.hpp"

namespace diracsea {

/// Moves shared arrays between the ranks that hold them and the few ranks that *touch the file*,
/// that is, open it. Each of those handles *pieces*: parts of the array that are contiguous in the
/// file. So the file system sees large transfers from few processes, whichever axes the lattice is
/// cut along. For an array of two rows, whose columns are spread over four ranks:
///
///     held by ranks     0 1 2 3        in the file     piece 0
///                       0 1 2 3   <->                  piece 1
///
/// The parts of any two ranks must have the same rows or none in common. All calls are collective.
class ArrayExchange {
 public:
  /// One rank in eight on each node touches the file, or one in DIRACSEA_RANKS_PER_WRITER. The root
  /// is the first of them.
  explicit ArrayExchange(const Communicator& ranks);

  bool touches_file() const { return touches_file_; }
  /// On a rank that touches the file, all the ranks that do.
  const Communicator& peers() const { return peers_; }

  /// All ranks that touch the file call this equally often, so some pieces are empty.
  using PieceWork = std::function<void(const ArrayPart& piece, std::span<std::byte> values)>;

  /// Collects the ranks' parts through `array.give`, and passes each piece to `store`.
  void gather(const SharedArray& array, const PieceWork& store);
  /// Has `load` fill each piece, and passes the ranks their parts through `array.take`.
  void scatter(const SharedArray& array, const PieceWork& load);

  /// The most memory that a rank needs for arrays with rows of this size.
  static double buffer_bytes(double row_bytes, int ranks);

 private:
  enum class Direction { kToFile, kFromFile };
  struct Batch;

  void move(const SharedArray& array, Direction direction, const PieceWork& work);
  void exchange(const Batch& batch, std::span<const ArrayPart> round, Direction direction);

  const Communicator& ranks_;
  bool touches_file_;
  Communicator peers_;
  std::vector<int> file_ranks_;
  std::vector<std::byte> rows_;
  std::vector<std::byte> piece_;
};

}  // namespace diracsea
