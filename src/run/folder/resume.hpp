#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "evolve/system.hpp"
#include "input/input.hpp"
#include "io/results.hpp"
#include "run/folder/folder.hpp"

namespace diracsea {

struct Resumed {
  Results results;
  /// On the root: the newer checkpoints that were passed over.
  std::vector<std::filesystem::path> damaged_checkpoints;
};

/// Collective. Restores the newest good checkpoint, and changes nothing on the disk. Returns
/// nothing if there is no checkpoint, and throws RunError if all are damaged.
std::optional<Resumed> resume_system(System& system, const OutputFolder& folder,
                                     const RunInput& input, Log& log);

}  // namespace diracsea
