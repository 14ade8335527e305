#include "run/single_run.hpp"

#include <fmt/format.h>

#include "input/changes.hpp"
#include "run/folder/review.hpp"
#include "run/start.hpp"
#include "run/time_loop.hpp"

namespace diracsea {
namespace {

/// Makes the folder ready for the run. Nothing is written or removed before this.
void prepare_folder(OutputFolder& folder, const RunInput& input, Existing existing,
                    const EarlierRun& earlier, Index snapshots, Log& log) {
  if (!folder.is_locked()) {
    folder.lock(log);
    if (folder.is_taken()) {
      throw RunError(fmt::format("another job has begun a run in {}", folder.path().string()));
    }
  } else if (existing == Existing::kOverwrite) {
    folder.clear(log);
  }
  folder.remove_unfinished();
  folder.mark_before_first_checkpoint(folder.checkpoints().empty());
  if (earlier.kept_steps) {
    folder.keep_results_until(*earlier.kept_steps);
  } else {
    folder.remove_snapshots_from(snapshots);
  }
  folder.write_input_copy(input.text, log);
}

}  // namespace

Outcome run_one(const Communicator& ranks, Job& job, RunInput input,
                const std::filesystem::path& path, Log& log) {
  const TimeAccount account;
  const double began = wall_seconds();
  std::optional<Timed> set_up(std::in_place, Task::kSetup);
  const Settings& settings = input.settings;
  const Existing existing = job.command.existing;
  const RunPlan plan = plan_run(input, ranks.size());
  OutputFolder folder(path, job.command.input);
  const auto on_root = [&](const std::function<void()>& work) {
    ranks.together([&] {
      if (ranks.is_root()) work();
    });
  };

  EarlierRun earlier;  // on the root
  on_root([&] {
    if (existing != Existing::kRefuse && folder.is_taken()) folder.lock(log);
    earlier = review_folder(folder, input, existing);
    for (const std::string& warning : earlier.warnings) log.warning(warning);
    add_file_checksums(input.text, file_checksums(earlier.input));  // for start files that are gone
  });
  if (ranks.any(earlier.is_finished)) {
    log.line(fmt::format("the run in {} is finished: nothing to do", path.string()));
    return Outcome::kDone;
  }
  job.memory.require(plan.rank_bytes);
  log.line(describe_plan(settings, plan));

  const bool resumes = ranks.any(existing == Existing::kResume && folder.is_locked());
  RunStart start(ranks, job, input, plan.layout, plan.sectors, resumes ? &folder : nullptr, log);
  System& system = start.system;
  if (system.steps() > plan.steps) {
    log.warning(
        fmt::format("the run is past time.end already, and ends at t = {:g}", system.time()));
  }
  const bool from_checkpoint = start.resumed.has_value();
  if (!from_checkpoint && !input.scan_values.empty()) job.files.require_unchanged(ranks, input);
  if (input.scan_values.empty() || job.command.point) job.first_run.let_go();
  Resumed resumed = std::move(start.resumed).value_or(Resumed());
  Recorder recorder(system, input, job.extensions, folder, std::move(resumed.results));
  on_root([&] {
    // Left in place, a damaged checkpoint would count as the newest when older ones are removed.
    for (const auto& file : resumed.damaged_checkpoints) OutputFolder::set_aside(file);
    prepare_folder(folder, input, existing, earlier, recorder.snapshots(), log);
  });
  set_up.reset();
  job.deadline.note_set_up(wall_seconds() - began);

  std::vector stop_files{folder.stop_file()};
  if (path != job.command.folder)
    stop_files.push_back(OutputFolder(job.command.folder, {}).stop_file());
  TimeLoop loop({system, recorder, input, plan, folder, job.deadline, log, stop_files,
                 from_checkpoint, start.concerns});
  const Outcome outcome = loop.run();
  on_root([&] {
    folder.mark_before_first_checkpoint(false);
    folder.consume_stop_file();
  });

  log.line(account.table(ranks));
  if (const auto cost = loop.seconds_per_unit_time()) {
    log.line(fmt::format("time loop: {:.4g} s per unit of simulated time", ranks.max(*cost)));
  }
  if (outcome == Outcome::kDone)
    log.line(fmt::format("done: the results are in {}", path.string()));
  return outcome;
}

}  // namespace diracsea
