#include "io/shared_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <optional>
#include <set>

#include "base/timing.hpp"
#include "io/array_exchange.hpp"
#include "io/checksum.hpp"
#include "io/files.hpp"
#include "io/hdf5.hpp"
#include "io/io_hints.hpp"

namespace diracsea {
namespace {

namespace fs = std::filesystem;
using hdf5::check;
using hdf5::Handle;

constexpr Index kStructureBytes = Index{64} << 10;  // room for HDF5's own records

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

void add_piece(Checksum& sum, const SharedArray& array, const ArrayPart& piece,
               std::span<const std::byte> values) {
  const int width = array.bytes_per_real;
  for_each_run(array.shape, piece, [&](Index first, Index count) {
    sum.add(array.name, first, values.first(count * width), width);
    values = values.subspan(count * width);
  });
}

void require_shared_folder(const Communicator& ranks, const ArrayExchange& exchange,
                           const fs::path& path) {
  ranks.together([&] {
    if (ranks.is_root() || !exchange.touches_file() || is_present(path)) return;
    throw RunError(fmt::format("rank {} cannot see {}: all nodes must share the output folder",
                               ranks.rank(), path.string()));
  });
}

/// Writes on the ranks that touch the file, and does nothing on the others.
class ArrayWriter {
 public:
  ArrayWriter(const ArrayExchange& exchange, const fs::path& path, const IoHints& hints)
      : writers_(exchange.peers()), is_writer_(exchange.touches_file()), path_(path) {
    attempt([&] {
      const Handle access = hdf5::file_access();
      mode_.emplace(H5Pcreate(H5P_DATASET_XFER));
      if (writers_.size() > 1) {
        check(H5Pset_fapl_mpio(*access, writers_.native(), hints.native()));
        check(H5Pset_all_coll_metadata_ops(*access, true));
        check(H5Pset_dxpl_mpio(**mode_, H5FD_MPIO_COLLECTIVE));
      }
      file_ = check(H5Fopen(name_.emplace(path).c_str(), H5F_ACC_RDWR, *access));
    });
  }

  void begin(const SharedArray& array) {
    attempt([&] {
      close_dataset();
      dataset_ =
          hdf5::create_dataset(file_, array.name, real_type_of(array), array.shape).release();
    });
  }

  void write(const SharedArray& array, const ArrayPart& piece, std::span<const std::byte> values) {
    add_piece(checksum_, array, piece, values);
    if (array.must_be_finite) {
      is_finite_ = is_finite_ && (array.bytes_per_real == 4 ? all_finite<float>(values)
                                                            : all_finite<double>(values));
    }
    attempt([&] {
      const hdf5::Selection selection(dataset_, piece);
      const std::byte nothing{};  // HDF5 takes no null pointer
      check(H5Dwrite(dataset_, real_type_of(array), *selection.in_memory, *selection.in_file,
                     **mode_, values.empty() ? &nothing : values.data()));
    });
  }

  /// Stores the checksum and closes the file. The `header` is taken from the root.
  void finish(const FileContents& header) {
    attempt([&] {
      close_dataset();
      const auto sum = static_cast<Index>(
          writers_.wrapping_sum(checksum_.value() + (writers_.is_root() ? header.checksum() : 0)));
      hdf5::write_attribute(file_, kChecksumName, H5T_NATIVE_INT64, &sum);
      check(H5Fclose(std::exchange(file_, H5I_INVALID_HID)));
    });
  }

  const std::string& failure() const { return failure_; }
  bool is_finite() const { return is_finite_; }

 private:
  /// Runs `work` on a writer that has not failed yet. A single writer notes a failure and goes on
  /// receiving pieces, so that no rank waits for it. One of several cannot, because the others may
  /// be waiting inside a collective call of HDF5: it leaves the file open, and aborts the job.
  void attempt(const std::function<void()>& work) {
    if (!is_writer_ || !failure_.empty()) return;
    try {
      work();
    } catch (const hdf5::Error& error) {
      failure_ =
          fmt::format("cannot write {}: {}. Is the disk full?", path_.string(), error.what());
      if (writers_.size() > 1) throw std::runtime_error(failure_);
      if (dataset_ >= 0) H5Dclose(dataset_);
      if (file_ >= 0) H5Fclose(file_);
    }
  }

  void close_dataset() {
    if (dataset_ >= 0) check(H5Dclose(std::exchange(dataset_, H5I_INVALID_HID)));
  }

  const Communicator& writers_;
  bool is_writer_;
  fs::path path_;
  std::optional<PlainName> name_;
  std::optional<Handle> mode_;
  hid_t file_ = H5I_INVALID_HID;
  hid_t dataset_ = H5I_INVALID_HID;
  Checksum checksum_;
  bool is_finite_ = true;
  std::string failure_;
};

void write_arrays(const Communicator& ranks, ArrayExchange& exchange, const IoHints& hints,
                  const fs::path& path, const FileContents& header,
                  const std::vector<SharedArray>& arrays) {
  require_shared_folder(ranks, exchange, path);
  ArrayWriter writer(exchange, path, hints);
  for (const SharedArray& array : arrays) {
    writer.begin(array);
    exchange.gather(
        array, [&](const ArrayPart& piece, auto values) { writer.write(array, piece, values); });
  }
  writer.finish(header);
  ranks.together([&] {
    if (!writer.failure().empty()) throw RunError(writer.failure());
    if (exchange.touches_file()) sync_file(path);
  });
  if (ranks.any(!writer.is_finite())) throw NonFiniteData("a field is not finite");
}

/// Returns the arrays' checksum. MPI-IO can hide why a read failed, or that it did, so each reader
/// opens the file by itself.
std::uint64_t read_arrays(const Communicator& ranks, ArrayExchange& exchange, const fs::path& path,
                          const std::vector<SharedArray>& arrays) {
  std::optional<Handle> file;
  std::optional<hdf5::Error> failure;
  Checksum sum;
  for (const SharedArray& array : arrays) {
    std::optional<Handle> dataset;
    exchange.scatter(array, [&](const ArrayPart& piece, std::span<std::byte> values) {
      if (failure || values.empty()) return;
      try {
        if (!file) file.emplace(hdf5::open_to_read(path));
        if (!dataset) dataset.emplace(hdf5::open_dataset(**file, array.name));
        const hdf5::Selection selection(**dataset, piece);
        check(H5Dread(**dataset, real_type_of(array), *selection.in_memory, *selection.in_file,
                      H5P_DEFAULT, values.data()));
        add_piece(sum, array, piece, values);
      } catch (const hdf5::Error& error) {
        failure = error;
      }
    });
  }
  ranks.together([&] {
    if (!failure || !failure->is_obstacle) return;
    throw_unavailable(path, ranks.is_root()
                                ? failure->what()
                                : fmt::format("{} on rank {}", failure->what(), ranks.rank()));
  });
  if (ranks.any(failure.has_value())) throw DamagedFile("a part of it cannot be read");
  return ranks.wrapping_sum(sum.value());
}

void check_structure(const fs::path& path, const std::vector<SharedArray>& arrays) {
  try {
    const Handle file = hdf5::open_to_read(path);
    for (const SharedArray& array : arrays) {
      if (hdf5::dataset_shape(*hdf5::open_dataset(*file, array.name)) != array.shape) {
        throw DamagedFile(fmt::format("/{} has the wrong shape", array.name));
      }
    }
  } catch (const hdf5::Error& error) {
    hdf5::throw_unreadable(path, error);
  }
}

void read_checked(const Communicator& ranks, ArrayExchange& exchange, const fs::path& path,
                  const FileContents& header, const std::vector<SharedArray>& arrays) {
  std::uint64_t expected = 0;  // the stored checksum, less the header's part of it
  read_on_root(ranks, [&] {
    const auto whole = header.integers.find(kChecksumName);
    if (whole == header.integers.end()) throw DamagedFile("it has no checksum");
    expected = static_cast<std::uint64_t>(whole->second) - header.checksum();
    check_structure(path, arrays);
  });
  const std::uint64_t found = read_arrays(ranks, exchange, path, arrays);
  if (found != ranks.wrapping_sum(expected)) throw DamagedFile("its checksum does not match");
}

void read_back(const Communicator& ranks, ArrayExchange& exchange, const fs::path& path,
               const FileContents& written, std::vector<SharedArray> arrays) {
  try {
    FileContents header;
    read_on_root(ranks, [&] {
      std::set<std::string> groups;
      for (const auto& entry : written.arrays) groups.insert(fs::path(entry.first).parent_path());
      header = read_contents(path, {groups.begin(), groups.end()});
    });
    for (SharedArray& array : arrays) array.take = nullptr;
    read_checked(ranks, exchange, path, header, arrays);
  } catch (const DamagedFile& error) {
    throw RunError(
        fmt::format("cannot write {}: reading it back gave other data ({}). Is the disk full?",
                    path.string(), error.what()));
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
  array.part = part_of(grid.geometry(), grid.block());
  array.is_copy = !grid.ensemble().is_root();
  return array;
}

double shared_file_buffer_bytes(double row_bytes, int ranks) {
  return ArrayExchange::buffer_bytes(row_bytes, ranks);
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
// So the root reserves the space first, and the file is read back before it is trusted.
void write_shared_file(const Communicator& ranks, const fs::path& path, const FileContents& header,
                       const std::vector<SharedArray>& arrays) {
  const Timed timed(Task::kIo);
  std::string partial = partial_name(path);
  ranks.broadcast(partial);
  Index bytes = 0;
  for (const SharedArray& array : arrays) {
    if (!array.is_copy) bytes += array.part.elements() * array.bytes_per_real;
  }
  bytes = ranks.sum(bytes) + kStructureBytes;
  ArrayExchange exchange(ranks);
  std::optional<IoHints> hints;
  try {
    ranks.together([&] {
      hints.emplace();
      if (!ranks.is_root()) return;
      make_folder(path.parent_path());
      // Several writers may also have hints from the cluster's own settings of MPI.
      if (!hints->is_empty() || exchange.peers().size() > 1) hints->create_file(partial);
      write_file(partial, file_image(header, DatasetChecksums::kNo), bytes);
    });
    write_arrays(ranks, exchange, hints.value(), partial, header, arrays);
    read_back(ranks, exchange, partial, header, arrays);
    ranks.together([&] {
      if (ranks.is_root()) rename_file(partial, path);
    });
  } catch (...) {
    std::error_code ignored;
    if (exchange.touches_file()) fs::remove(partial, ignored);
    throw;
  }
}

void read_shared_file(const Communicator& ranks, const fs::path& path, const FileContents& header,
                      const std::vector<SharedArray>& arrays) {
  const Timed timed(Task::kIo);
  ArrayExchange exchange(ranks);
  read_checked(ranks, exchange, path, header, arrays);
}

}  // namespace diracsea
