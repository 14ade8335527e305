#pragma once

#include <filesystem>
#include <vector>

#include "run/branch/first_run.hpp"
#include "run/command_line.hpp"
#include "run/extensions.hpp"
#include "run/input_files.hpp"
#include "run/planning/memory.hpp"
#include "run/stopping.hpp"

namespace diracsea {

/// What all the runs of one `diracsea run` share.
struct Job {
  const Command& command;
  const Extensions& extensions;
  const InputFiles& files;
  FirstRun& first_run;
  Deadline deadline;
  NodeMemory memory;
};

enum class Outcome { kDone, kStopped };

}  // namespace diracsea
