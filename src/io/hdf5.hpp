#pragma once

#include <hdf5.h>

#include <filesystem>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "io/array_part.hpp"

// A thin layer on HDF5's C interface, for io/ alone.
namespace diracsea::hdf5 {

/// A call failed on this rank. The message is HDF5's innermost reason.
class Error : public std::runtime_error {
 public:
  Error(const std::string& reason, bool obstacle) : runtime_error(reason), is_obstacle(obstacle) {}

  /// The cause is the system or another program, so the file itself may well be sound.
  bool is_obstacle;
};

[[noreturn]] void throw_last_error();
/// Reports a failure to read one of our files: as RunError for an obstacle, else as DamagedFile.
[[noreturn]] void throw_unreadable(const std::filesystem::path& path, const Error& error);

/// Passes on the result of a call of HDF5, or throws Error where it signals a failure.
template <class Result>
Result check(Result result) {
  if (result < 0) throw_last_error();
  return result;
}

/// Closes an HDF5 file, dataset, type or other object when it goes out of scope.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(check(id)) {}
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  Handle(Handle&& other) noexcept : id_(other.release()) {}
  Handle& operator=(Handle&&) = delete;

  hid_t operator*() const { return id_; }
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_;
};

/// How we open every file: without HDF5's locks, and with checksums on its own structures.
Handle file_access();
/// The files that a `HeldFile` now keeps open.
std::map<std::filesystem::path, Handle>& held_files();
/// Opens a file on this rank alone.
Handle open_to_read(const std::filesystem::path& path);
/// The bytes of a new HDF5 file that `write` fills. Making a file in memory leaves the disk, and
/// its errors, to plain system calls.
std::string image_of(const std::function<void(hid_t file)>& write);

/// The order in which to go through links and attributes. For a sorted order HDF5 1.10 first builds
/// a table of them, and crashes where damage leaves that table half filled.
inline constexpr H5_iter_order_t kUnsorted = H5_ITER_NATIVE;

bool has_link(hid_t file, const std::string& name);
/// The names in a group, sorted.
std::vector<std::string> link_names(hid_t file, const std::string& group);
Handle open_dataset(hid_t file, const std::string& name);
/// Also creates the groups that the name passes through. An empty shape makes a scalar.
Handle create_dataset(hid_t file, const std::string& name, hid_t type, const Shape& shape);
Shape dataset_shape(hid_t dataset);

/// HDF5's description of an array of this shape.
Handle space_of(const Shape& shape);
void select_part(hid_t space, const ArrayPart& part);

/// Where one transfer's elements lie in the file and in memory.
struct Selection {
  Selection(hid_t dataset, const ArrayPart& part);

  Handle in_file;
  Handle in_memory;
};

void write_attribute(hid_t file, const std::string& name, hid_t type, const void* value);

}  // namespace diracsea::hdf5
