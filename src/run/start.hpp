#pragma once

#include "evolve/system.hpp"
#include "input/input.hpp"
#include "run/log.hpp"

namespace diracsea {

/// Collective. Puts a new system in the input's state at t = 0.
void start_system(System& system, const RunInput& input, Log& log);

}  // namespace diracsea
