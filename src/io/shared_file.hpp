#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "io/file_contents.hpp"
#include "lattice/process_grid.hpp"

// HDF5 files with arrays that are spread over the ranks: checkpoints and snapshots. All ranks call
// these functions together, but only a few of them open the file (see array_exchange.hpp). Several
// writers use parallel HDF5; a single writer, and every reader, opens the file on its own. A file
// holds a FileContents, the arrays in global order, and the attribute `checksum`, which covers
// both.
namespace diracsea {

/// The data to be written hold a NaN or an infinity.
class NonFiniteData : public RunError {
 public:
  using RunError::RunError;
};

/// An array of real numbers of which each rank holds a part. It passes through a small buffer, a
/// few rows at a time; a row is all elements with the same first index. Any two ranks hold either
/// the same rows or none in common.
struct SharedArray {
  std::string name;
  Shape shape;
  ArrayPart part;
  /// Another rank holds the same part, and is the one that writes it.
  bool is_copy = false;
  int bytes_per_real = 8;
  /// False for a field that only observes: its overflow must not keep the file from being written.
  bool must_be_finite = true;
  /// To write: fills the buffer with this rank's part of the rows.
  std::function<void(Range rows, std::span<std::byte> buffer)> give;
  /// To read: takes this rank's part of the rows. Without it they are only checked.
  std::function<void(Range rows, std::span<const std::byte> buffer)> take;

  /// Sets `give`, for a part that lies in memory in C order.
  SharedArray& from(const std::vector<double>& values);
  /// Sets `take` likewise.
  SharedArray& into(std::vector<double>& values);
};

/// An array with one value for each site, in the blocks of the grid.
SharedArray lattice_array(const std::string& name, const ProcessGrid& grid);

/// The most memory that a rank needs for buffers to write or read arrays with rows of this size.
double shared_file_buffer_bytes(double row_bytes, int ranks);

/// Writes under a temporary name, waits for the disk, reads everything back to compare the
/// checksum, and only then renames. The `header` is taken from the root. A failure leaves no file,
/// and is a RunError on every rank.
void write_shared_file(const Communicator& ranks, const std::filesystem::path& path,
                       const FileContents& header, const std::vector<SharedArray>& arrays);

/// Reads the arrays of a file whose `header` the root got from `read_contents`. Throws DamagedFile
/// on every rank where the whole does not match its checksum.
void read_shared_file(const Communicator& ranks, const std::filesystem::path& path,
                      const FileContents& header, const std::vector<SharedArray>& arrays);

/// Runs `work` on the root, and has all ranks throw what it throws. Unlike
/// `Communicator::together`, it keeps a DamagedFile apart from other RunErrors.
void read_on_root(const Communicator& ranks, const std::function<void()>& work);

}  // namespace diracsea
