#pragma once

#include "run/job.hpp"
#include "run/log/log.hpp"

namespace diracsea {

/// Collective. Runs all points, on groups of ranks. Once no point is left to run, failed ones are
/// a RunError.
Outcome run_scan(const Communicator& world, Job& job, const Input& input, Log& log);

/// Collective. Runs one point on all ranks, beside other jobs that do the same for theirs.
/// `point` is the input's point that has the number of `--point` in the index.
Outcome run_scan_point(const Communicator& world, Job& job, const Input& input, Index point,
                       Log& log);

}  // namespace diracsea
