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
inline constexpr Index kFormatVersion = 3;

/// The attribute that holds the checksum of a file or of one dataset. The sum leaves it out.
inline constexpr const char* kChecksumName = "checksum";

/// A file is not what was written. The message gives the reason, but not the file's name.
class DamagedFile : public RunError {
 public:
  using RunError::RunError;
};

struct Array {
  Shape shape;
  std::vector<double> values;
  /// For a spectrum, the name of the array in the same group that labels its bins, such as "k".
  /// That array has its own name here. It is stored as the attribute `axis`.
  std::string axis{};

  bool operator==(const Array&) const = default;
};

/// Arrays by their path in a file, such as "series/time".
using Arrays = std::map<std::string, Array>;

/// Everything in one of our HDF5 files except the fields. It is small enough for one rank.
struct FileContents {
  std::string input;
  std::map<std::string, Index> integers;  // attributes
  std::map<std::string, double> reals;    // attributes
  Arrays arrays;
  Index format = kFormatVersion;  // of the file that it was read from

  std::uint64_t checksum() const;
};

/// Whether the input and each array get a checksum of their own. That suits a file to which users
/// may add datasets, which would spoil one checksum of the whole.
enum class DatasetChecksums { kNo, kYes };

/// The bytes of an HDF5 file with this content and the versions of format and code.
std::string file_image(const FileContents& contents, DatasetChecksums checksums);

/// The paths of all datasets of a file, sorted and read on this rank alone. Throws DamagedFile.
std::vector<std::string> dataset_paths(const std::filesystem::path& path);
/// The top group of such a path; empty for a dataset outside all groups.
std::string group_of(const std::string& dataset_path);

/// Reads the attributes, the input and all arrays in `groups`, on this rank alone. Throws
/// DamagedFile for a file that is missing, unreadable as HDF5 or at odds with a dataset's checksum.
/// Throws RunError for a newer format, and for a file that cannot be read now.
FileContents read_contents(const std::filesystem::path& path,
                           const std::vector<std::string>& groups);

}  // namespace diracsea
