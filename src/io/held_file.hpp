#pragma once

#include <filesystem>

namespace diracsea {

/// Keeps an HDF5 file open on this rank. While it lives, all reading of `path` reaches that file,
/// even if the job that wrote it removes or replaces it.
class HeldFile {
 public:
  /// Throws DamagedFile, also for a missing one, or RunError for one that cannot be read now.
  explicit HeldFile(std::filesystem::path path);
  ~HeldFile();
  HeldFile(const HeldFile&) = delete;
  HeldFile& operator=(const HeldFile&) = delete;

 private:
  std::filesystem::path path_;
};

}  // namespace diracsea
