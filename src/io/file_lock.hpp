#pragma once

#include <filesystem>
#include <string>

namespace diracsea {

/// A lock that the system drops when its process ends, however that happens. It takes two kinds of
/// lock on one file. That of `fcntl` holds between nodes even where that of `flock` does not, as on
/// GPFS. That of `flock` is the only one that diracsea 1 takes and sees.
class FileLock {
 public:
  enum class Kind { kShared, kExclusive };

  /// Creates the file, or throws RunError.
  explicit FileLock(const std::filesystem::path& path);
  ~FileLock();
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

  /// False where another process holds the lock. True also where the file system has no locks.
  bool try_lock(Kind kind);
  void unlock() const;
  /// Why a lock that was taken may not keep out every other job, in words that follow "the file
  /// system", such as "has no locks". Empty where it does keep them out.
  std::string weakness() const;

 private:
  std::filesystem::path path_;
  int descriptor_;
  bool supported_ = true;
};

/// The mount option, if any, that confines locks on `file` to one node. `mount_table` is in the
/// form of /proc/self/mounts, and `file` is an absolute path without links.
std::string local_lock_option(const std::filesystem::path& file,
                              const std::filesystem::path& mount_table);

}  // namespace diracsea
