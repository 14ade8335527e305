#pragma once

#include <filesystem>

namespace diracsea {

/// A lock that the system drops when its process ends, however that happens. It is two locks on
/// one file: fcntl's, which holds between nodes even where flock's is local, as on GPFS; and
/// flock's, which is the only one that diracsea 1 takes and sees.
class FileLock {
 public:
  enum class Kind { kShared, kExclusive };

  /// Creates the file, or throws RunError.
  explicit FileLock(const std::filesystem::path& path);
  ~FileLock();
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

  /// False where another process is in the way. True where the file system has no locks.
  bool try_lock(Kind kind);
  void unlock() const;
  /// False once the file system has turned out to have no lock that holds between nodes.
  bool is_supported() const { return supported_; }

 private:
  int descriptor_;
  bool supported_ = true;
};

}  // namespace diracsea
