#pragma once

#include "evolve/system.hpp"
#include "input/input.hpp"
#include "run/branch/first_run.hpp"
#include "run/log/log.hpp"

namespace diracsea {

/// Collective. Puts a new system in the input's state at t = 0, or in that of its origin.
void start_system(System& system, const RunInput& input, const FirstRun& first_run, Log& log);

}  // namespace diracsea
