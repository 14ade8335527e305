#pragma once

#include <filesystem>
#include <vector>

#include "evolve/system.hpp"
#include "input/input.hpp"
#include "run/extensions.hpp"
#include "run/log.hpp"

namespace diracsea {

/// Collective. Puts a new system in the input's state at t = 0.
void start_system(System& system, const RunInput& input, const Extensions& extensions, Log& log);

/// Lets Input report the faults of the scalar's start along with all others.
StartCheck start_check(bool read_files);

std::vector<std::filesystem::path> start_files(const Settings& settings);

}  // namespace diracsea
