#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "input/input.hpp"
#include "lattice/communicator.hpp"

namespace diracsea {

/// The checksums, faults and warnings of the files that an input's starts read, as they were when
/// the job began. Only the root has the warnings.
class InputFiles {
 public:
  /// Collective. Reads the start files of these points, a part on each rank.
  InputFiles(const Communicator& ranks, const Input& input, Range points);

  /// Returns the run with the checksums, warnings and faults of its files and tables added.
  RunInput described(RunInput run) const;
  /// Collective. Reads the run's start files again, and throws InputError if one has changed.
  void require_unchanged(const Communicator& ranks, const RunInput& run) const;

  struct Findings {
    std::optional<std::uint64_t> checksum;  // empty for a file that is gone or faulty
    std::string fault;
    std::vector<std::string> warnings;
  };

 private:
  std::map<std::string, Findings> findings_;  // by file, field and lattice
};

std::vector<std::filesystem::path> start_file_paths(const Settings& settings);

}  // namespace diracsea
