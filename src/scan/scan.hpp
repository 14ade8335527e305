#pragma once

#include "run/job.hpp"
#include "run/log/log.hpp"
#include "run/start_trials.hpp"

namespace diracsea {

/// Collective. Runs all points, on groups of ranks. A point that fails does not stop the others. If
/// any has failed, a RunError is thrown once no point is left to run.
Outcome run_scan(const Communicator& world, Job& job, const Input& input, Log& log);

/// Collective. Runs one point on all ranks, while other jobs may run other points in the same
/// folder. `point` counts in the input's order, whereas --point gives its row in index.csv.
Outcome run_scan_point(const Communicator& world, Job& job, const Input& input, Index point,
                       Log& log);

/// Collective. Tries the start of one point, whose folder has this `name`. Any refusal is thrown as
/// an InputError that names the point.
void try_scan_point(StartTrials& trials, const Job& job, const Input& input, Index point,
                    const std::string& name);

}  // namespace diracsea
