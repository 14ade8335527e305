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

/// What a job found in the start files of its input when it began. Only the root has the warnings.
class InputFiles {
 public:
  /// Collective. Each rank reads a share of each start file of these points.
  InputFiles(const Communicator& ranks, const Input& input, Range points);

  /// Adds to a run the checksums of its files and tables, their warnings and their faults.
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
