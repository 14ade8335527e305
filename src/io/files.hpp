#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "lattice/geometry.hpp"

// Plain files, on one rank. A failure is a RunError with the path and the system's reason, so call
// these inside Communicator::together.
namespace diracsea {

/// A file has this ending until it is whole.
inline constexpr std::string_view kPartialEnding = ".partial";

std::filesystem::path partial_name(const std::filesystem::path& path);

void make_folder(const std::filesystem::path& path);
/// Does nothing where there is no such file.
void remove_file(const std::filesystem::path& path);
/// Empty where the file cannot be read.
std::string read_text(const std::filesystem::path& path);

/// Writes a new file, and claims disk space for `reserve` more bytes after the content.
void write_file(const std::filesystem::path& path, std::string_view content, Index reserve = 0);
/// Returns once the disk holds what this node has written to a file, or the names in a folder.
void sync_file(const std::filesystem::path& path);
void rename_file(const std::filesystem::path& from, const std::filesystem::path& to);

enum class Sync { kNo, kYes };

/// Readers see the old file or the new one, whole, at every moment.
void replace_file(const std::filesystem::path& path, std::string_view content, Sync sync);

/// A name for a file that MPI-IO can take. Open MPI 4 overruns a buffer on paths of some 250
/// bytes, and ROMIO reads a colon as the name of a file system. Such paths go through a descriptor.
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

/// A lock that the system drops when its process ends, however that happens.
class FileLock {
 public:
  enum class Kind { kShared, kExclusive };

  explicit FileLock(const std::filesystem::path& path);
  ~FileLock();
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

  /// False where another process is in the way. True where the file system has no locks.
  bool try_lock(Kind kind);
  void unlock() const;
  bool is_supported() const { return supported_; }

 private:
  int descriptor_;
  bool supported_ = true;
};

}  // namespace diracsea
