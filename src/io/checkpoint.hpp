#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "io/results.hpp"
#include "io/shared_file.hpp"

// A checkpoint is the whole state of a run in global order, with its input and its results so far.
// Only the root holds those two.
namespace diracsea {

/// Small parts of the state, by their path in the file, such as "sampling/initial_noise".
using NamedNumbers = std::map<std::string, std::vector<double>>;

/// All of a checkpoint's state but its fields. Every rank has it.
struct CheckpointHeader {
  Index steps = 0;
  double time = 0;
  NamedNumbers numbers{};
  Index format = kFormatVersion;
  std::set<std::string> fields{};  // that a file holds, such as "state/phi"
};

/// Collective; see `write_shared_file`.
void write_checkpoint(const std::filesystem::path& path, const Communicator& ranks,
                      const CheckpointHeader& header, const std::vector<SharedArray>& fields,
                      const std::string& input, const Results& results);

/// Collective. Reads the fields that `choose` returns, only checks the others, and
/// returns the results. Throws DamagedFile, and then leaves the fields in no defined condition.
Results read_checkpoint(
    const std::filesystem::path& path, const Communicator& ranks,
    const std::function<std::vector<SharedArray>(const CheckpointHeader&)>& choose);

/// The input of a checkpoint, read on this rank alone. Throws DamagedFile.
std::string checkpoint_input(const std::filesystem::path& path);

}  // namespace diracsea
