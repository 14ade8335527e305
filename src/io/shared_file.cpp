#include "io/shared_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <set>

#include "base/timing.hpp"
#include "io/checksum.hpp"
#include "io/files.hpp"
#include "io/hdf5.hpp"

namespace diracsea {
namespace {

namespace fs = std::filesystem;
using hdf5::check;
using hdf5::Handle;

constexpr Index kBatchBytes = Index{4} << 20;
constexpr Index kLargestTransfer = Index{64} << 20;  // far below MPI's limit of 2 GiB
constexpr Index kStructureBytes = Index{64} << 10;   // room for HDF5's own records
constexpr double kMpiIoBytes = 32 << 20;             // the buffer of a collective transfer

enum class Direction { kWrite, kRead };

Index row_bytes_of(const SharedArray& array) {
  return element_count({array.part.extent.begin() + 1, array.part.extent.end()}) *
         array.bytes_per_real;
}

hid_t real_type_of(const SharedArray& array) {
  return array.bytes_per_real == 4 ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
}

template <class Real>
bool all_finite(std::span<const std::byte> bytes) {
  int faults = 0;
  for (std::size_t at = 0; at < bytes.size(); at += sizeof(Real)) {
    Real value = 0;
    std::memcpy(&value, &bytes[at], sizeof(Real));
    faults |= std::isfinite(value) ? 0 : 1;
  }
  return faults == 0;
}

/// One pass of all ranks over the arrays of an open file.
class Pass {
 public:
  Pass(const Communicator& ranks, Direction direction)
      : ranks_(ranks), direction_(direction), mode_(H5Pcreate(H5P_DATASET_XFER)) {
    if (ranks.size() > 1) check(H5Pset_dxpl_mpio(*mode_, H5FD_MPIO_COLLECTIVE));
  }

  /// Every rank takes part in every transfer, with nothing to move once its own part is done.
  void move(hid_t dataset, const SharedArray& array) {
    const bool idle = array.is_copy && (direction_ == Direction::kWrite || !array.take);
    const Index rows = idle ? 0 : array.part.extent[0];
    const Index batch = std::max<Index>(kBatchBytes / row_bytes_of(array), 1);
    const Index batches = largest((rows + batch - 1) / batch);
    for (Index number = 0; number < batches; ++number) {
      Box box = array.part;
      box.origin[0] += number * batch;
      box.extent[0] = std::clamp<Index>(rows - number * batch, 0, batch);
      move_batch(dataset, array, box);
    }
  }

  std::uint64_t checksum() const { return ranks_.wrapping_sum(checksum_.value()); }
  bool met_non_finite() const { return ranks_.any(!finite_); }

 private:
  Index largest(Index count) const {
    return static_cast<Index>(ranks_.max(static_cast<double>(count)));
  }

  void move_batch(hid_t dataset, const SharedArray& array, const Box& box) {
    const Range rows{box.origin[0], box.origin[0] + box.extent[0]};
    const int width = array.bytes_per_real;
    buffer_.resize(box.elements() * width);
    if (direction_ == Direction::kWrite && !buffer_.empty()) {
      array.give(rows, buffer_);
      finite_ = finite_ && (width == 4 ? all_finite<float>(buffer_) : all_finite<double>(buffer_));
    }
    std::vector<Box> pieces = cut_box(box, kLargestTransfer / width);
    pieces.resize(largest(std::ssize(pieces)), Box{box.origin, Shape(box.extent.size(), 0)});
    Index done = 0;
    for (const Box& piece : pieces) {
      transfer(dataset, real_type_of(array), piece, buffer_.data() + done);
      done += piece.elements() * width;
    }
    if (!array.is_copy) add_to_checksum(array, box);
    if (direction_ == Direction::kRead && array.take && !buffer_.empty()) array.take(rows, buffer_);
  }

  void transfer(hid_t dataset, hid_t type, const Box& box, void* data) const {
    const hdf5::Selection selection(dataset, box);
    double nothing = 0;  // HDF5 takes no null pointer
    if (box.elements() == 0) data = &nothing;
    check(direction_ == Direction::kWrite
              ? H5Dwrite(dataset, type, *selection.in_memory, *selection.in_file, *mode_, data)
              : H5Dread(dataset, type, *selection.in_memory, *selection.in_file, *mode_, data));
  }

  void add_to_checksum(const SharedArray& array, const Box& box) {
    std::span<const std::byte> rest = buffer_;
    for_each_run(array.shape, box, [&](Index first, Index count) {
      checksum_.add(array.name, first, rest.first(count * array.bytes_per_real),
                    array.bytes_per_real);
      rest = rest.subspan(count * array.bytes_per_real);
    });
  }

  const Communicator& ranks_;
  Direction direction_;
  Handle mode_;
  std::vector<std::byte> buffer_;
  Checksum checksum_;
  bool finite_ = true;
};

/// An HDF5 error in here may reach only some ranks, while the others wait in a collective call.
/// On several ranks it therefore leaves the file open and becomes an error that aborts the job.
void with_open_file(const Communicator& ranks, const fs::path& path, Direction direction,
                    const std::function<void(hid_t file)>& work) {
  const bool writing = direction == Direction::kWrite;
  ranks.together([&] {
    if (fs::exists(path)) return;
    throw RunError(fmt::format("rank {} cannot see {}: all nodes must share the output folder",
                               ranks.rank(), path.string()));
  });
  const PlainName name(path);
  hid_t file = H5I_INVALID_HID;
  try {
    const Handle access = hdf5::file_access();
    if (ranks.size() > 1) {
      check(H5Pset_fapl_mpio(*access, ranks.native(), MPI_INFO_NULL));
      check(H5Pset_all_coll_metadata_ops(*access, true));
    }
    file = check(H5Fopen(name.c_str(), writing ? H5F_ACC_RDWR : H5F_ACC_RDONLY, *access));
    work(file);
    check(H5Fclose(std::exchange(file, H5I_INVALID_HID)));
  } catch (const hdf5::Error& error) {
    const std::string message =
        writing ? fmt::format("cannot write {}: {}. Is the disk full?", path.string(), error.what())
                : fmt::format("cannot read {}: {}", path.string(), error.what());
    if (ranks.size() > 1) throw std::runtime_error(message);
    if (file >= 0) H5Fclose(file);
    if (writing) throw RunError(message);
    if (error.is_obstacle) throw_unavailable(path, error.what());
    throw DamagedFile(error.what());
  }
}

void write_arrays(const Communicator& ranks, const fs::path& path, const Document& header,
                  const std::vector<SharedArray>& arrays) {
  bool non_finite = false;
  with_open_file(ranks, path, Direction::kWrite, [&](hid_t file) {
    Pass pass(ranks, Direction::kWrite);
    for (const SharedArray& array : arrays) {
      pass.move(*hdf5::create_dataset(file, array.name, real_type_of(array), array.shape), array);
    }
    const auto sum = static_cast<Index>(
        pass.checksum() + ranks.wrapping_sum(ranks.is_root() ? header.checksum() : 0));
    hdf5::write_attribute(file, kChecksumName, H5T_NATIVE_INT64, &sum);
    non_finite = pass.met_non_finite();
  });
  if (non_finite) throw NonFiniteData("a field is not finite");
}

void read_back(const Communicator& ranks, const fs::path& path, const Document& written,
               std::vector<SharedArray> arrays) {
  try {
    Document header;
    read_on_root(ranks, [&] {
      std::set<std::string> groups;
      for (const auto& entry : written.arrays) groups.insert(fs::path(entry.first).parent_path());
      header = read_document(path, {groups.begin(), groups.end()});
    });
    for (SharedArray& array : arrays) array.take = nullptr;
    read_shared_file(ranks, path, header, arrays);
  } catch (const DamagedFile& error) {
    throw RunError(fmt::format("cannot write {}: it does not read back ({}). Is the disk full?",
                               path.string(), error.what()));
  }
}

/// So that a damaged structure shows on one rank, before any collective call meets it.
void check_structure(const fs::path& path, const std::vector<SharedArray>& arrays) {
  try {
    const Handle file = hdf5::open_to_read(path);
    for (const SharedArray& array : arrays) {
      if (hdf5::dataset_shape(*hdf5::open_dataset(*file, array.name)) != array.shape) {
        throw DamagedFile(fmt::format("/{} has the wrong shape", array.name));
      }
    }
  } catch (const hdf5::Error& error) {
    if (error.is_obstacle) throw_unavailable(path, error.what());
    throw DamagedFile(error.what());
  }
}

}  // namespace

SharedArray& SharedArray::from(const std::vector<double>& values) {
  give = [&values, first = part.origin[0], row = row_bytes_of(*this)](Range rows, auto buffer) {
    const auto bytes = std::as_bytes(std::span(values)).subspan((rows.begin - first) * row);
    std::memcpy(buffer.data(), bytes.data(), buffer.size());
  };
  return *this;
}

SharedArray& SharedArray::into(std::vector<double>& values) {
  take = [&values, first = part.origin[0], row = row_bytes_of(*this)](Range rows, auto buffer) {
    const auto all = std::as_writable_bytes(std::span(values));
    std::memcpy(all.subspan((rows.begin - first) * row).data(), buffer.data(), buffer.size());
  };
  return *this;
}

SharedArray lattice_array(const std::string& name, const ProcessGrid& grid) {
  SharedArray array;
  array.name = name;
  array.shape = shape_of(grid.geometry());
  array.part = box_of(grid.geometry(), grid.block());
  array.is_copy = !grid.ensemble().is_root();
  return array;
}

double shared_file_buffer_bytes(double row_bytes, int ranks) {
  const double batch = std::max<double>(row_bytes, kBatchBytes);
  return batch + (ranks > 1 ? std::min(batch * ranks, kMpiIoBytes) : 0);
}

void read_on_root(const Communicator& ranks, const std::function<void()>& work) {
  std::string damage;
  ranks.together([&] {
    try {
      if (ranks.is_root()) work();
    } catch (const DamagedFile& error) {
      damage = error.what();
    }
  });
  ranks.broadcast(damage);
  if (!damage.empty()) throw DamagedFile(damage);
}

// On a full disk a collective write can lose data and report success, or fail on some ranks only.
// So the root claims the space first, and only reading back counts as proof.
void write_shared_file(const Communicator& ranks, const fs::path& path, const Document& header,
                       const std::vector<SharedArray>& arrays) {
  const Timed timed(Task::kIo);
  std::string partial = partial_name(path);
  ranks.broadcast(partial);
  Index bytes = 0;
  for (const SharedArray& array : arrays) {
    if (!array.is_copy) bytes += array.part.elements() * array.bytes_per_real;
  }
  bytes = ranks.sum(bytes) + kStructureBytes;
  try {
    ranks.together([&] {
      if (!ranks.is_root()) return;
      make_folder(path.parent_path());
      write_file(partial, file_image(header), bytes);
    });
    write_arrays(ranks, partial, header, arrays);
    ranks.together([&] { sync_file(partial); });
    read_back(ranks, partial, header, arrays);
    ranks.together([&] {
      if (ranks.is_root()) rename_file(partial, path);
    });
  } catch (...) {
    std::error_code ignored;
    fs::remove(partial, ignored);
    throw;
  }
}

void read_shared_file(const Communicator& ranks, const fs::path& path, const Document& header,
                      const std::vector<SharedArray>& arrays) {
  const Timed timed(Task::kIo);
  std::uint64_t expected = 0;  // of the arrays
  read_on_root(ranks, [&] {
    const auto whole = header.integers.find(kChecksumName);
    if (whole == header.integers.end()) throw DamagedFile("it has no checksum");
    expected = static_cast<std::uint64_t>(whole->second) - header.checksum();
    check_structure(path, arrays);
  });
  std::uint64_t found = 0;
  with_open_file(ranks, path, Direction::kRead, [&](hid_t file) {
    Pass pass(ranks, Direction::kRead);
    for (const SharedArray& array : arrays) pass.move(*hdf5::open_dataset(file, array.name), array);
    found = pass.checksum();
  });
  if (found != ranks.wrapping_sum(expected)) throw DamagedFile("its checksum does not match");
}

}  // namespace diracsea
