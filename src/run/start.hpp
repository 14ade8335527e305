#pragma once

#include <filesystem>
#include <vector>

#include "config/input.hpp"
#include "physics/system.hpp"
#include "run/extensions.hpp"
#include "run/log.hpp"

namespace diracsea {

/// Collective. Puts a new system in the input's state at t = 0.
void start_system(System& system, const RunInput& input, const Extensions& extensions, Log& log);

<<<<<<< HEAD
/// Throws the InputErrors that `start_system` would for start files, for every point of the
/// input. Allocates no field and does not communicate.
void check_starts(const Input& input);
=======
/// Lets Input report the faults of the scalar's start along with all others.
StartCheck start_check(bool read_files);
>>>>>>> 163e16a (Report faults of the start, its files included, with the input's other mistakes)

std::vector<std::filesystem::path> start_files(const Settings& settings);

}  // namespace diracsea
