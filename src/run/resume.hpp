#pragma once

#include <optional>

#include "evolve/system.hpp"
#include "input/input.hpp"
#include "io/results.hpp"
#include "run/folder.hpp"

namespace diracsea {

/// The keys in which the physics of the folder's run, if any, differs. Does not communicate.
std::vector<std::string> changed_physics(const OutputFolder& folder, const RunInput& input);

/// Whether the folder holds this run, finished. Throws InputError, which names the changes, where
/// it holds a run with other physics. Does not communicate.
bool is_finished(const OutputFolder& folder, const RunInput& input);

/// Collective. Restores the newest good checkpoint and returns its results, or nothing where there
/// is no checkpoint. Throws RunError, with the folder untouched, where all are damaged.
std::optional<Results> resume_system(System& system, const OutputFolder& folder,
                                     const RunInput& input, Log& log);

}  // namespace diracsea
