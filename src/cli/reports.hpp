#pragma once

#include "input/input.hpp"
#include "lattice/communicator.hpp"
#include "run/job.hpp"
#include "run/log/log.hpp"

// The commands that only print. Those that take a communicator are collective.
namespace diracsea {

void print_check(const Communicator& world, const Job& job, const Input& input, Log& log);
/// Throws what the run of these points would throw before it begins, and lists those that are open.
void print_dry_run(const Communicator& world, const Job& job, const Input& input, Range points,
                   Log& log);
void print_table(const Command& command, const Input& input, Log& log);
void print_version(Log& log);

}  // namespace diracsea
