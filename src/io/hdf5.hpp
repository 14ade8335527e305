#pragma once

#include <hdf5.h>

#include <filesystem>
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
  Error(const std::string& reason, bool says_nothing_of_file)
      : runtime_error(reason), is_obstacle(says_nothing_of_file) {}

  /// The system or another program stood in the way, so the file may well be sound.
  bool is_obstacle;
};

[[noreturn]] void throw_last_error();
/// For a failure to read one of our files: RunError where it may be sound, and else DamagedFile.
[[noreturn]] void throw_unreadable(const std::filesystem::path& path, const Error& error);

template <class Result>
Result check(Result result) {
  if (result < 0) throw_last_error();
  return result;
}

/// Owns an identifier of any kind.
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
/// Those of the living `HeldFile`s.
std::map<std::filesystem::path, Handle>& held_files();
/// On this rank alone.
Handle open_to_read(const std::filesystem::path& path);

bool has_link(hid_t file, const std::string& name);
/// The names in a group.
std::vector<std::string> link_names(hid_t file, const std::string& group);
Handle open_dataset(hid_t file, const std::string& name);
/// Also creates the groups that the name passes through. An empty shape makes a scalar.
Handle create_dataset(hid_t file, const std::string& name, hid_t type, const Shape& shape);
Shape dataset_shape(hid_t dataset);

/// Where one transfer's elements lie in the file and in memory.
struct Selection {
  Selection(hid_t dataset, const ArrayPart& part);

  Handle in_file;
  Handle in_memory;
};

void write_attribute(hid_t file, const std::string& name, hid_t type, const void* value);

}  // namespace diracsea::hdf5
