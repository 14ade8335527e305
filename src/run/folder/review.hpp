#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/input.hpp"
#include "run/command_line.hpp"
#include "run/folder/folder.hpp"

// Whether a run may begin, or go on, in a folder. Nothing here communicates or changes the disk.
namespace diracsea {

/// Throws InputError if a file that the run needs for its start is gone or faulty.
void require_start_files(const RunInput& input);

/// The input of the folder's run, if it can be read.
std::optional<std::string> stored_input(const OutputFolder& folder);

/// What the folder holds of an earlier job of the same run.
struct EarlierRun {
  std::string input;
  bool is_finished = false;
  bool has_only_damaged_checkpoints = false;
  /// The last step of its results, if the new job will record the same outputs again.
  std::optional<Index> kept_steps;
  std::vector<std::string> warnings;
};

/// Throws InputError if the folder holds a run and neither --resume nor --overwrite is given, if
/// that run has other physics, or if a resume would discard its work. Throws RunError if the folder
/// cannot be read or written now.
EarlierRun review_folder(const OutputFolder& folder, const RunInput& input, Existing existing);

/// Throws InputError where the folder's run, of the input `before`, had other physics.
void require_same_physics(const OutputFolder& folder, const std::string& before,
                          const RunInput& input);

/// Throws InputError if resuming from the checkpoint at this step would end with fewer results than
/// the folder has now. With no step, the run would begin again from its start.
void require_no_loss(const OutputFolder& folder, const RunInput& input,
                     std::optional<Index> checkpoint_steps);

[[noreturn]] void refuse_as_damaged(const OutputFolder& folder);

}  // namespace diracsea
