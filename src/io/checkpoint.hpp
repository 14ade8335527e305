#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "io/results.hpp"
#include "io/shared_file.hpp"

// A checkpoint is the whole state of a run, with its input and its results so far. Fields are
// stored in the order of the whole lattice, so any layout of ranks can read them. In memory, only
// the root has the input and the results.
namespace diracsea {

/// Small parts of the state, by their path in the file, such as "sampling/initial_noise".
using NamedNumbers = std::map<std::string, std::vector<double>>;

/// A checkpoint's state apart from its fields. Every rank has it.
struct CheckpointHeader {
  Index steps = 0;
  double time = 0;
  NamedNumbers numbers{};
  Index format = kFormatVersion;
  std::set<std::string> fields{};  // the paths of the fields in the file, such as "state/phi"
};

/// Collective; see `write_shared_file`.
void write_checkpoint(const std::filesystem::path& path, const Communicator& ranks,
                      const CheckpointHeader& header, const std::vector<SharedArray>& fields,
                      const std::string& input, const Results& results);

/// Collective. `choose` sees the header, and returns the fields to fill. The file's other fields
/// are read only for the checksum. Returns the results. After a DamagedFile, the fields may hold
/// anything.
Results read_checkpoint(
    const std::filesystem::path& path, const Communicator& ranks,
    const std::function<std::vector<SharedArray>(const CheckpointHeader&)>& choose);

/// The input of a checkpoint, read on this rank alone. Throws DamagedFile.
std::string checkpoint_input(const std::filesystem::path& path);

}  // namespace diracsea
