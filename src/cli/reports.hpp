#pragma once

#include "input/input.hpp"
#include "lattice/communicator.hpp"
#include "run/command_line.hpp"
#include "run/log.hpp"

// The commands that only print. Those that take a communicator are collective.
namespace diracsea {

void print_check(const Communicator& world, const Command& command, const Input& input, Log& log);
void print_table(const Command& command, const Input& input, Log& log);
void print_version(Log& log);

}  // namespace diracsea
