#include "run/resume.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/checkpoint.hpp"
#include "run/schedule.hpp"

namespace diracsea {
namespace {

void refuse_changes(const OutputFolder& folder, const std::vector<std::string>& changes) {
  if (changes.empty()) return;
  throw InputError(fmt::format(
      "--resume cannot change the physics of the run in {}:\n  {}\nUndo that, name another folder "
      "with -o, or start again with --overwrite.",
      folder.path().string(), fmt::join(changes, "\n  ")));
}

/// Unlike results.h5, a checkpoint vouches for its input with a checksum.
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

}  // namespace

std::vector<std::string> changed_physics(const OutputFolder& folder, const RunInput& input) {
  if (const auto before = checkpointed_input(folder)) return physics_changes(*before, input.text);
  const std::optional<RunSummary> summary = read_summary(folder.results());
  return summary ? physics_changes(summary->input, input.text) : std::vector<std::string>();
}

bool is_finished(const OutputFolder& folder, const RunInput& input) {
  refuse_changes(folder, changed_physics(folder, input));
  const std::optional<RunSummary> summary = read_summary(folder.results());
  const Settings& settings = input.settings;
  return summary && summary->finished &&
         summary->steps >= first_step_at(settings.end_time, settings.stepping.step);
}

std::optional<Results> resume_system(System& system, const OutputFolder& folder,
                                     const RunInput& input, Log& log) {
  const ProcessGrid& grid = system.grid();
  const Communicator& ranks = grid.all();
  std::vector<std::filesystem::path> files;
  ranks.together([&] {
    if (ranks.is_root()) files = folder.checkpoints();
  });
  const Index count = ranks.sum(Index{std::ssize(files)});
  if (count == 0) return std::nullopt;
  files.resize(count);

  StoredState state{
      0, {input.settings.scalar.components(), grid.block().sites()}, system.ensemble()};
  for (Index tried = 0; tried < count; ++tried) {
    std::string path = files[tried];
    ranks.broadcast(path);
    try {
      read_on_root(ranks, [&] {
        refuse_changes(folder, physics_changes(checkpoint_input(path), input.text));
      });
      Results results = read_checkpoint(path, grid, state);
      system.restore(state.scalar, state.steps);
      // Left in place, a damaged one would count as newest when older ones are pruned.
      ranks.together([&] {
        for (Index i = 0; i < tried && ranks.is_root(); ++i) OutputFolder::set_aside(files[i]);
      });
      log.line(fmt::format("resuming at t = {:g} from {}", system.time(), path));
      return results;
    } catch (const DamagedFile& error) {
      log.warning(fmt::format("the checkpoint {} is damaged: {}", path, error.what()));
    }
  }
  throw RunError(fmt::format(
      "every checkpoint in {} is damaged, and nothing was changed. Put back a good one, or start "
      "again with --overwrite.",
      folder.path().string()));
}

}  // namespace diracsea
