#pragma once

#include <sys/resource.h>
#include <sys/time.h>

#include <csignal>
#include <filesystem>
#include <optional>
#include <utility>
#include <vector>

namespace diracsea {

/// The last defence against a damaged HDF5 file. By default h5py writes no checksums on a file's
/// structure, and HDF5 trusts what it finds there: it may crash, loop, or allocate without end.
/// While a guard lives, a crash or an endless loop ends the job with status 2 and a message that
/// names the file, and an endless allocation fails like any other call of HDF5.
///
/// Guards do not nest.
class ReadGuard {
 public:
  /// The time and memory that reading takes are limited for a file's structure, but not for its
  /// values, which may be compressed or lie in other files.
  enum class Subject { kStructure, kValues };

  explicit ReadGuard(const std::filesystem::path& path, Subject subject = Subject::kStructure);
  ~ReadGuard();
  ReadGuard(const ReadGuard&) = delete;
  ReadGuard& operator=(const ReadGuard&) = delete;

 private:
  void limit_time(double seconds);
  void limit_memory(double more_bytes);

  // What the process had before, to be put back.
  std::vector<std::pair<int, struct sigaction>> handlers_;
  stack_t signal_stack_{};
  std::optional<itimerval> timer_;
  std::optional<rlimit> memory_limit_;
};

}  // namespace diracsea
