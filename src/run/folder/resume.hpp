#pragma once

#include <optional>

#include "evolve/system.hpp"
#include "input/input.hpp"
#include "io/results.hpp"
#include "run/folder/folder.hpp"

namespace diracsea {

/// Collective. Restores the newest good checkpoint and returns its results, or nothing where there
/// is no checkpoint. Throws RunError, with the folder untouched, where all are damaged.
std::optional<Results> resume_system(System& system, const OutputFolder& folder,
                                     const RunInput& input, Log& log);

}  // namespace diracsea
