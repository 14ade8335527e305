#pragma once

#include "evolve/system.hpp"
#include "input/input.hpp"
#include "run/extensions.hpp"
#include "run/log.hpp"

namespace diracsea {

/// Collective. Puts a new system in the input's state at t = 0.
void start_system(System& system, const RunInput& input, const Extensions& extensions, Log& log);

}  // namespace diracsea
