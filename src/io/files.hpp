#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lattice/geometry.hpp"

// Plain files, on one rank. A failure is a RunError with the path and the system's reason, so call
// these inside Communicator::together.
namespace diracsea {

/// A file has this ending until it is whole.
inline constexpr std::string_view kPartialEnding = ".partial";

/// STEM.TOKEN.EXTENSION.partial, with a random token, so that no two writers share a name.
std::filesystem::path partial_name(const std::filesystem::path& path);

/// Throws RunError for a file that may well be sound, but that the system does not let us read.
[[noreturn]] void throw_unavailable(const std::filesystem::path& path, std::string_view reason);

/// Whether there is such a name, even as a link that leads nowhere. Throws where that is unknown.
bool is_present(const std::filesystem::path& path);
/// Empty where there is no such folder.
std::vector<std::filesystem::path> entries_in_folder(const std::filesystem::path& folder);

void make_folder(const std::filesystem::path& path);
/// Does nothing where there is no such file.
void remove_file(const std::filesystem::path& path);
/// Empty where there is no such file.
std::string read_text(const std::filesystem::path& path);

/// Writes a new file, and reserves disk space for `reserve` more bytes after the content.
void write_file(const std::filesystem::path& path, std::string_view content, Index reserve = 0);
/// Returns once the disk holds what this node has written to a file, or the names in a folder.
void sync_file(const std::filesystem::path& path);
void rename_file(const std::filesystem::path& from, const std::filesystem::path& to);

enum class Sync { kNo, kYes };

/// Writes under a temporary name and renames, so a reader sees either the whole old file or the
/// whole new one. With `Sync::kYes` it also waits for the disk.
void replace_file(const std::filesystem::path& path, std::string_view content, Sync sync);

/// A name for a file that MPI-IO can take. Open MPI 4 overruns a buffer on paths of some 250
/// bytes, and ROMIO reads a colon as the name of a file system. For such a path this opens the
/// folder, and gives the short name /proc/self/fd/N/FILE.
class PlainName {
 public:
  explicit PlainName(const std::filesystem::path& path);
  ~PlainName();
  PlainName(const PlainName&) = delete;
  PlainName& operator=(const PlainName&) = delete;

  const char* c_str() const { return name_.c_str(); }

 private:
  std::string name_;
  int folder_ = -1;
};

/// Reads just the bytes that it is asked for, with no buffer of its own.
class ReadOnlyFile {
 public:
  explicit ReadOnlyFile(const std::filesystem::path& path);
  ~ReadOnlyFile();
  ReadOnlyFile(const ReadOnlyFile&) = delete;
  ReadOnlyFile& operator=(const ReadOnlyFile&) = delete;

  Index size() const;
  /// Returns the number of bytes read, which falls short only at the end of the file.
  Index read(Index offset, std::span<char> bytes) const;
  /// Whether a program holds the lock that HDF5 takes in order to write.
  bool has_writer() const;

 private:
  std::filesystem::path path_;
  int descriptor_;
};

}  // namespace diracsea
