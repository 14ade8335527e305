#pragma once

#include "run/job.hpp"
#include "run/log/log.hpp"
#include "run/start_trials.hpp"

namespace diracsea {

/// Collective. Runs all points, on groups of ranks. Once no point is left to run, failed ones are
/// a RunError.
Outcome run_scan(const Communicator& world, Job& job, const Input& input, Log& log);

/// Collective. Runs one point on all ranks, beside other jobs that do the same for theirs.
/// `point` is the input's point that has the number of `--point` in the index.
Outcome run_scan_point(const Communicator& world, Job& job, const Input& input, Index point,
                       Log& log);

/// Collective. Tries the start of one point, whose folder has this `name`. Any refusal is thrown as
/// an InputError that names the point.
void try_scan_point(StartTrials& trials, const Job& job, const Input& input, Index point,
                    const std::string& name);

}  // namespace diracsea
