#include "run/folder/review.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "input/changes.hpp"
#include "io/checkpoint.hpp"
#include "io/results.hpp"
#include "run/input_files.hpp"
#include "run/schedule.hpp"

namespace diracsea {
namespace {

/// Empty where results.h5 is missing or damaged. Releases 1 and 2 stored no checksum of its input,
/// so an input that no longer reads counts as damage.
std::optional<RunSummary> sound_summary(const OutputFolder& folder) {
  std::optional<RunSummary> summary = read_summary(folder.results());
  try {
    if (summary) settings_in(summary->input);
  } catch (const InputError&) {
    return std::nullopt;
  }
  return summary;
}

/// The input of the newest readable checkpoint. It has a checksum, unlike the input in results.h5.
std::optional<std::string> checkpointed_input(const OutputFolder& folder) {
  for (const auto& path : folder.checkpoints()) {
    try {
      return checkpoint_input(path);
    } catch (const DamagedFile&) {
      continue;  // `resume_system` names it
    }
  }
  return std::nullopt;
}

void require_no_loss_of(const std::optional<RunSummary>& summary, const OutputFolder& folder,
                        const RunInput& input, std::optional<Index> checkpoint_steps) {
  const auto refuse = [&](const std::string& why, std::string_view remedy) {
    throw InputError(fmt::format(
        "--resume would discard work in {}: {}, and nothing was changed. {}, name another folder "
        "with -o, or start again with --overwrite.",
        folder.path().string(), why, remedy));
  };
  const std::string reach = summary ? fmt::format("its results reach t = {:g}",
                                                  time_at_step(input.settings, summary->steps))
                                    : "it has results or snapshots";
  const bool holds_work =
      summary ? summary->steps > 0 || folder.snapshot_count() > 1 : folder.holds_run();
  const bool is_finished = summary && summary->finished;
  if (!checkpoint_steps && holds_work && (is_finished || !folder.is_before_first_checkpoint())) {
    refuse(reach + ", but it has no checkpoint to go on from", "Put back a checkpoint");
  }
  const std::optional<double> last = summary ? std::nullopt : folder.last_snapshot_time();
  const Index kept_steps = std::max(last_step_of(input.settings), checkpoint_steps.value_or(0));
  if (last && *last > time_at_step(input.settings, kept_steps)) {
    refuse(fmt::format("its snapshots reach t = {:g}, past time.end", *last), "Set a later end");
  }
  if (!summary || summary->steps <= checkpoint_steps.value_or(0)) return;
  if (last_step_of(input.settings) < summary->steps)
    refuse(reach + ", past time.end", "Set a later end");
  if (checkpoint_steps && !is_finished) return;
  const std::vector<std::string> changes = output_changes(summary->input, input.text);
  if (changes.empty()) return;
  refuse(fmt::format("{}, and would be measured again from t = {:g} with other output ({})", reach,
                     time_at_step(input.settings, checkpoint_steps.value_or(0)),
                     fmt::join(changes, "; ")),
         "Undo that");
}

EarlierRun review_to_resume(const OutputFolder& folder, const RunInput& input) {
  if (folder.holds_scan()) {
    throw InputError(
        fmt::format("{} holds a scan, and this input has none; name another folder "
                    "with -o, or replace it with --overwrite",
                    folder.path().string()));
  }
  EarlierRun earlier;
  const std::optional<RunSummary> summary = sound_summary(folder);
  const std::optional<std::string> checkpointed = checkpointed_input(folder);
  earlier.input = checkpointed.value_or(summary ? summary->input : "");
  if (!earlier.input.empty()) require_same_physics(folder, earlier.input, input);
  const std::vector<std::string> changes =
      summary ? output_changes(summary->input, input.text) : std::vector<std::string>();
  earlier.is_finished =
      summary && summary->finished && summary->steps >= last_step_of(input.settings);
  if (earlier.is_finished) {
    for (const std::string& change : changes) {
      earlier.warnings.push_back(change + ". That has no effect on a run that is finished.");
    }
    return earlier;
  }

  folder.require_reachable();
  std::optional<Index> steps;
  if (const auto files = folder.checkpoints(); !files.empty()) {
    steps = OutputFolder::steps_of(files.front());
  }
  if (!steps) require_start_files(input);
  require_no_loss_of(summary, folder, input, steps);
  earlier.has_only_damaged_checkpoints = steps && !checkpointed;
  if (summary && changes.empty()) earlier.kept_steps = summary->steps;
  if (!checkpointed || !steps) return earlier;
  const double time = time_at_step(input.settings, *steps);
  for (const std::string& change : meaning_changes(*checkpointed, input.text)) {
    earlier.warnings.push_back(
        fmt::format("{}. So the results change their meaning at t = {:g}: earlier rows stay as "
                    "they were taken.",
                    change, time));
  }
  if (summary && !changes.empty() && summary->steps > *steps) {
    earlier.warnings.push_back(
        fmt::format("the output keys have changed, so what the last job recorded after its "
                    "checkpoint at t = {:g} "
                    "is dropped and measured again",
                    time));
  }
  return earlier;
}

}  // namespace

void require_start_files(const RunInput& input) {
  if (input.missing_files.empty()) return;
  throw InputError(fmt::format("{}", fmt::join(input.missing_files, "\n")));
}

std::optional<std::string> stored_input(const OutputFolder& folder) {
  if (auto text = checkpointed_input(folder)) return text;
  const std::optional<RunSummary> summary = sound_summary(folder);
  return summary ? std::optional(summary->input) : std::nullopt;
}

EarlierRun review_folder(const OutputFolder& folder, const RunInput& input, Existing existing) {
  const bool is_taken = folder.is_taken();
  if (is_taken && existing == Existing::kRefuse) folder.refuse_as_taken();
  EarlierRun earlier;
  if (is_taken && existing == Existing::kResume) {
    earlier = review_to_resume(folder, input);
  } else {
    folder.require_reachable();
    require_start_files(input);
  }
  if (earlier.is_finished) return earlier;
  folder.require_writable();
  if (is_taken) {
    for (const auto& file : start_file_paths(input.settings)) folder.require_to_spare(file);
  }
  return earlier;
}

void require_same_physics(const OutputFolder& folder, const std::string& before,
                          const RunInput& input) {
  const std::vector<std::string> changes = physics_changes(before, input.text);
  if (changes.empty()) return;
  throw InputError(fmt::format(
      "--resume cannot change the physics of the run in {}:\n  {}\nUndo that, name another folder "
      "with -o, or start again with --overwrite.",
      folder.path().string(), fmt::join(changes, "\n  ")));
}

void require_no_loss(const OutputFolder& folder, const RunInput& input,
                     std::optional<Index> checkpoint_steps) {
  require_no_loss_of(sound_summary(folder), folder, input, checkpoint_steps);
}

void refuse_as_damaged(const OutputFolder& folder) {
  throw RunError(fmt::format(
      "every checkpoint in {} is damaged, and nothing was changed. Put back a good one, or start "
      "again with --overwrite.",
      folder.path().string()));
}

}  // namespace diracsea
