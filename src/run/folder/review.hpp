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

/// What a folder holds for a run that may go on there.
struct EarlierRun {
  std::string input;
  bool is_finished = false;
  bool has_only_damaged_checkpoints = false;
  /// The last step of its results, where the run will repeat them.
  std::optional<Index> kept_steps;
  std::vector<std::string> warnings;
};

/// Throws InputError where the folder is taken, holds other physics, or holds work that the run
/// would discard; and RunError where a part of it cannot be read now.
EarlierRun review_folder(const OutputFolder& folder, const RunInput& input, Existing existing);

/// Throws InputError where the folder's run, of the input `before`, had other physics.
void require_same_physics(const OutputFolder& folder, const std::string& before,
                          const RunInput& input);

/// Throws InputError where going on from this step, or else from the start, would leave fewer
/// results than the folder has.
void require_no_loss(const OutputFolder& folder, const RunInput& input,
                     std::optional<Index> checkpoint_steps);

[[noreturn]] void refuse_as_damaged(const OutputFolder& folder);

}  // namespace diracsea
