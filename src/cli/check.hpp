#pragma once

#include "input/input.hpp"
#include "lattice/communicator.hpp"
#include "run/job.hpp"
#include "run/log/log.hpp"

// The two commands that judge a run without running it. Both are collective, and write no file.
namespace diracsea {

/// `diracsea check`: prints the plan of the run, or of the scan, and tries its start.
void check_input(const Communicator& world, const Job& job, const Input& input, Log& log);

/// `diracsea run --dry-run`: throws what the run of these points would throw before its first step,
/// given what its folder holds. Then lists the points that are left to run.
void dry_run(const Communicator& world, const Job& job, const Input& input, Range points, Log& log);

}  // namespace diracsea
