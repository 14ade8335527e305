#include "scan/scan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>

#include "base/error.hpp"
#include "run/planning/plan.hpp"
#include "run/single_run.hpp"
#include "scan/scan_folder.hpp"
#include "scan/scan_plan.hpp"

namespace diracsea {
namespace {

// The state of a point. These are numbers so that a sum over all ranks collects them: only the
// group that ran a point adds to its entry. If several groups meet an error in claiming one point,
// the sum passes kPointFailed, and is cut back to that.
constexpr double kPointOpen = 0;
constexpr double kPointDone = 1;
constexpr double kPointFailed = 2;

/// Runs a point and returns its state. Returns nothing if another group has claimed it.
std::optional<double> try_point(const Communicator& group, Job& job, const Input& input,
                                const ScanPlan& plan, const ScanFolder& folder, Index point) {
  const std::string name = folder.name_of(point);
  Log log(group.is_root(), name + ": ");
  try {
    bool is_ours = false;
    group.together([&] { is_ours = group.is_root() && folder.claim(point); });
    if (!group.any(is_ours)) return std::nullopt;
    const bool takes_part = group.rank() < plan.point_ranks[point];
    const Communicator ranks = group.split(takes_part ? 0 : 1, group.rank());
    if (!takes_part) return kPointOpen;
    const Outcome outcome = run_one(ranks, job, job.files.described(input.point(point)),
                                    job.command.folder / name, log);
    return outcome == Outcome::kDone ? kPointDone : kPointOpen;
  } catch (const InputError& error) {
    log.error(error.what());
  } catch (const RunError& error) {
    log.error(error.what());
  }
  return kPointFailed;
}

/// Runs open points until none is left or the job must stop. Returns what became of them on the
/// group's root, and zeros elsewhere.
std::vector<double> work_through(const Communicator& group, Job& job, const Input& input,
                                 const ScanPlan& plan, const ScanFolder& folder,
                                 const std::vector<double>& before) {
  std::vector<double> states(before.size(), kPointOpen);
  bool has_worked = false;
  for (const Index point : plan.order) {
    if (before[point] == kPointDone) continue;
    if (requested_stop(group, {folder.stop_file()}) != StopReason::kNone) break;
    if (group.any(has_worked && job.deadline.bars_another_run())) break;
    const std::optional<double> state = try_point(group, job, input, plan, folder, point);
    has_worked = has_worked || state.has_value();
    if (group.is_root()) states[point] = state.value_or(kPointOpen);
  }
  return states;
}

/// Each group tries the starts of some of the points. If one is refused, all ranks throw.
void require_sound_starts(const Communicator& world, const Communicator& group, int group_number,
                          const Job& job, const Input& input, const ScanPlan& plan) {
  Log silent(false);  // each point shows its warnings when it runs
  StartTrials trials(group, job, std::numeric_limits<double>::infinity(), silent);
  std::string refusal;
  try {
    for (Index point = 0; point < input.points(); ++point) {
      if (point % plan.groups != group_number) continue;
      try_scan_point(trials, job, input, point, OutputFolder::point_name(point));
    }
  } catch (const InputError& error) {
    refusal = error.what();
  }
  world.together([&] {
    if (!refusal.empty()) throw InputError(refusal + "\nNothing was overwritten.");
  });
}

Outcome report_scan(const std::vector<double>& states, const Job& job, const ScanFolder& folder,
                    Log& log) {
  std::vector<std::string> failed;
  for (Index point = 0; point < std::ssize(states); ++point) {
    if (states[point] == kPointFailed) failed.push_back(folder.name_of(point));
  }
  const Index open = std::count(states.begin(), states.end(), kPointOpen);
  log.line(fmt::format("scan in {}: {} done, {} failed, {} left{}", job.command.folder.string(),
                       std::count(states.begin(), states.end(), kPointDone), failed.size(), open,
                       open > 0 ? "; go on with --resume" : ""));
  if (!failed.empty()) {
    const std::string message = fmt::format("these points failed: {}", fmt::join(failed, ", "));
    if (open == 0) throw RunError(message);
    log.error(message);  // no throw: status 75 must requeue the job for the open points
  }
  return open == 0 ? Outcome::kDone : Outcome::kStopped;
}

}  // namespace

void try_scan_point(StartTrials& trials, const Job& job, const Input& input, Index point,
                    const std::string& name) {
  const OutputFolder folder(job.command.folder / name, job.command.input);
  try {
    trials.try_run(job.files.described(input.point(point)), folder);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", name, error.what()));
  } catch (const RunError& error) {
    throw InputError(fmt::format("{}: {}", name, error.what()));
  }
}

Outcome run_scan(const Communicator& world, Job& job, const Input& input, Log& log) {
  const ScanPlan plan = plan_scan(input, world.size(), job.memory.per_rank());
  ScanFolder folder(job, input);
  // Ranks that are left over form one more group, which has no work.
  const int number = std::min(world.rank() / plan.group_size, plan.groups);
  const Communicator group = world.split(number, world.rank());
  bool replaces_work = false;
  world.together([&] {
    if (!world.is_root()) return;
    for (Index point = 0; point < input.points(); ++point) {
      job.memory.require(RunPlan(input.point(point).settings, plan.point_ranks[point]).rank_bytes);
    }
    replaces_work = job.command.existing == Existing::kOverwrite && folder.is_taken();
  });
  if (world.any(replaces_work)) require_sound_starts(world, group, number, job, input, plan);

  std::vector<double> states(input.points(), kPointOpen);
  world.together([&] {
    if (!world.is_root()) return;
    for (const Index point : folder.open_for_all(log)) states[point] = kPointDone;
  });
  world.broadcast(states);
  folder.share_numbers(world);
  log.line(fmt::format("scan of {} on {} of {}", counted(input.points(), "point"),
                       counted(plan.groups, "group"), counted(plan.group_size, "rank")));

  std::vector<double> news(states.size(), kPointOpen);
  if (number < plan.groups) news = work_through(group, job, input, plan, folder, states);
  world.sum(news);
  std::transform(states.begin(), states.end(), news.begin(), states.begin(),
                 [](double old, double sum) { return std::min(old + sum, kPointFailed); });
  if (std::count(states.begin(), states.end(), kPointOpen) > 0) {
    // The job scripts look for this line, which a stop between two points would otherwise lack.
    const StopReason reason = requested_stop(world, {folder.stop_file()});
    if (reason != StopReason::kNone) log.line("stopped the scan " + describe_stop(reason));
  }
  world.together([&] {
    if (world.is_root()) folder.close();
  });
  return report_scan(states, job, folder, log);
}

Outcome run_scan_point(const Communicator& world, Job& job, const Input& input, Index point,
                       Log& log) {
  const RunInput run = job.files.described(input.point(point));
  job.memory.require(plan_run(run, world.size()).rank_bytes);
  ScanFolder folder(job, input);
  world.together([&] {
    if (world.is_root()) folder.open_for_one(point, log);
  });
  const std::string name = OutputFolder::point_name(job.command.point.value_or(point));
  const Outcome outcome = run_one(world, job, run, job.command.folder / name, log);
  world.together([&] {
    if (world.is_root()) folder.close();
  });
  return outcome;
}

}  // namespace diracsea
