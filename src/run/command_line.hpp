#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "lattice/geometry.hpp"

namespace diracsea {

/// What to do about a run that is in the folder already.
enum class Existing { kRefuse, kResume, kOverwrite };

struct Command {
  enum class Action { kPrint, kMistake, kVersion, kRun, kCheck, kTable };

  Action action = Action::kPrint;
  std::string text;  // kPrint: the text to print; kMistake: the error message
  std::filesystem::path input;
  std::vector<std::string> overrides;

  std::filesystem::path folder;
  std::filesystem::path first_run;  // of --from: a run or a checkpoint
  Existing existing = Existing::kRefuse;
  std::optional<double> walltime;  // seconds
  std::optional<Index> point;
  bool is_dry_run = false;
  std::vector<Range> array;  // of a dry run: points that are to run as the tasks of a job array

  std::optional<int> ranks;  // to plan for, in check or a dry run
  bool prints_input = false;

  double from = -1;  // table
  double to = 1;
  Index points = 101;
};

/// A mistake is returned as Action::kMistake and not thrown. It is reported once MPI has started,
/// so that only one rank prints it.
Command read_command_line(int argc, const char* const* argv);

}  // namespace diracsea
