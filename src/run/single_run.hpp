#pragma once

#include <filesystem>

#include "run/job.hpp"
#include "run/log/log.hpp"

namespace diracsea {

/// Collective. Runs one input, or one point of a scan, in the folder `path`. Nothing is written or
/// removed there until the input and its start have been accepted.
Outcome run_one(const Communicator& ranks, Job& job, RunInput input,
                const std::filesystem::path& path, Log& log);

}  // namespace diracsea
