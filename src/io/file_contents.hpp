#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "io/array_part.hpp"

namespace diracsea {

/// Raise it with any change that an older program would misread, and keep reading the older files.
inline constexpr Index kFormatVersion = 2;

/// The attribute that holds a file's checksum, and is no part of it.
inline constexpr const char* kChecksumName = "checksum";

/// A file is not what was written. The message is the reason alone.
class DamagedFile : public RunError {
 public:
  using RunError::RunError;
};

struct Array {
  Shape shape;
  std::vector<double> values;
  /// The attribute `axis`: the array of the same group that labels its bins. An axis names itself.
  std::string axis{};

  bool operator==(const Array&) const = default;
};

/// Arrays by their path in a file, such as "series/time".
using Arrays = std::map<std::string, Array>;

/// All that an HDF5 file holds but its fields, which is little enough for one rank.
struct FileContents {
  std::string input;
  std::map<std::string, Index> integers;  // attributes
  std::map<std::string, double> reals;    // attributes
  Arrays arrays;
  Index format = kFormatVersion;  // of the file that it was read from

  std::uint64_t checksum() const;
};

/// The bytes of an HDF5 file with this content and the versions of format and code. Making them in
/// memory leaves the disk, and its errors, to plain system calls.
std::string file_image(const FileContents& contents);

/// The paths of all datasets of a file, read on this rank alone. Throws DamagedFile.
std::vector<std::string> dataset_paths(const std::filesystem::path& path);
/// The top group of such a path; empty for a dataset outside all groups.
std::string group_of(const std::string& dataset_path);

/// Reads the attributes, the input and all arrays in `groups`, on this rank alone. Throws
/// DamagedFile, also for a missing one, or RunError for a newer format and for a file that cannot
/// be read now.
FileContents read_contents(const std::filesystem::path& path,
                           const std::vector<std::string>& groups);

}  // namespace diracsea
