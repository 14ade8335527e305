#pragma once

#include <mpi.h>

#include <filesystem>

namespace diracsea {

/// Settings for MPI-IO, from DIRACSEA_IO_HINTS="striping_factor=16,striping_unit=4194304".
class IoHints {
 public:
  /// Throws InputError where the variable is not of that form.
  IoHints();
  ~IoHints();
  IoHints(const IoHints&) = delete;
  IoHints& operator=(const IoHints&) = delete;

  MPI_Info native() const { return info_; }
  bool is_empty() const { return info_ == MPI_INFO_NULL; }

  /// Has MPI-IO create an empty file, on this rank alone, since Lustre fixes a file's stripes as it
  /// is created. A failure is left for the first write to report, with the system's reason.
  void create_file(const std::filesystem::path& path) const;

 private:
  MPI_Info info_ = MPI_INFO_NULL;
};

}  // namespace diracsea
