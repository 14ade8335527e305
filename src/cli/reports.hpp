#pragma once

#include "input/input.hpp"
#include "run/command_line.hpp"
#include "run/log/log.hpp"

namespace diracsea {

/// `diracsea table`: the potential and the counterterm along phi, as CSV.
void print_table(const Command& command, const Input& input, Log& log);

/// `diracsea --version`.
void print_version(Log& log);

}  // namespace diracsea
