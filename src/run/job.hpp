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

/// One call of the program, which may run many points of a scan. These parts serve all of them.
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
