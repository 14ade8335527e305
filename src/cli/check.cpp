#include "cli/check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/error.hpp"
#include "run/folder/review.hpp"
#include "run/planning/plan.hpp"
#include "run/start_trials.hpp"
#include "scan/scan.hpp"
#include "scan/scan_folder.hpp"
#include "scan/scan_plan.hpp"

namespace diracsea {
namespace {

// The bytes of fields that are built to try starts. `check` should answer within a second or two.
// A dry run stands before hours in a queue, so it may take a minute.
constexpr double kCheckBudget = 100e6;
constexpr double kDryRunBudget = 2e9;

void print_labelled(Log& log, std::string_view label, const auto& value) {
  log.line(fmt::format("{:<12}{}", label, value));
}

/// --ranks, or the launcher's ranks, or else as many as the input's `parallel` asks for.
int ranks_to_check(const Communicator& world, const Command& command, const Input& input) {
  if (command.ranks || world.size() > 1) return command.ranks.value_or(world.size());
  int ranks = 1;
  for (Index point = 0; point < input.points(); ++point) {
    ranks = std::max(ranks, fewest_ranks(input.point(point).settings.parallel));
  }
  return ranks;
}

/// Lists a scan's points. Returns the point that needs the most memory, and its number of ranks.
std::pair<Index, int> list_scan(const Job& job, const Input& input, int ranks, Log& log) {
  const ScanPlan plan = plan_scan(input, ranks, job.memory.per_rank());
  print_labelled(log, "scan",
                 fmt::format("{} on {} of {}", counted(input.points(), "point"),
                             counted(plan.groups, "group"), counted(plan.group_size, "rank")));
  ScanIndex index(input);
  try {
    index = ScanIndex(job.command, job.extensions, input);
  } catch (const RunError& error) {
    log.warning(error.what());
  }
  if (index.numbers() != ScanIndex(input).numbers()) {
    log.line(fmt::format("numbered as in {}:", job.command.folder.string()));
  }
  std::vector<Index> points(input.points());
  std::iota(points.begin(), points.end(), 0);
  std::sort(points.begin(), points.end(),
            [&](Index a, Index b) { return index.numbers()[a] < index.numbers()[b]; });
  const auto name_of = [&](Index point) {
    return OutputFolder::point_name(index.numbers()[point]);
  };
  Index largest = 0;
  double most_bytes = 0;
  DiskUse disk;
  for (const Index point : points) {
    const RunInput run = input.point(point);
    std::string line = "  " + name_of(point);
    for (const auto& [key, value] : run.scan_values) line += fmt::format("  {}={}", key, value);
    log.line(line);
    const RunPlan planned(run.settings, plan.point_ranks[point]);
    if (planned.rank_bytes > most_bytes) largest = point;
    most_bytes = std::max(most_bytes, planned.rank_bytes);
    disk += planned.disk;
  }
  print_labelled(log, "all points", "disk " + disk.describe());
  log.line(fmt::format("the largest, {}:", name_of(largest)));
  return {largest, plan.point_ranks[largest]};
}

void print_plan(const Job& job, const Input& input, int ranks, Log& log) {
  std::pair<Index, int> shown{0, ranks};
  if (input.is_scan()) shown = list_scan(job, input, ranks, log);
  const RunInput run = input.point(shown.first);
  const RunPlan plan = plan_run(run, shown.second);
  log.line(describe_plan(run.settings, plan));
  const double total = plan.rank_bytes * shown.second + plan.results_bytes;
  if (total > job.memory.bytes) {
    log.warning(fmt::format("the run needs {} of memory in all, and here {} allows {}",
                            format_bytes(total), job.memory.source,
                            format_bytes(job.memory.bytes)));
  }
}

/// Throws InputError unless a run that has all ranks to itself has a layout.
void require_layout(const Communicator& world, const Command& command, const RunInput& run) {
  const int fewest = fewest_ranks(run.settings.parallel);
  plan_run(run, command.ranks.value_or(std::max(world.size(), fewest)));
}

void dry_run_single(const Communicator& world, const Job& job, const Input& input,
                    StartTrials& trials, Log& log) {
  const RunInput run = job.files.described(input.point(0));
  const OutputFolder folder(job.command.folder, job.command.input);
  EarlierRun earlier;
  world.together([&] {
    if (!world.is_root()) return;
    require_layout(world, job.command, run);
    earlier = review_folder(folder, run, job.command.existing);
    for (const std::string& warning : earlier.warnings) log.warning(warning);
    if (earlier.has_only_damaged_checkpoints) refuse_as_damaged(folder);
  });
  const bool is_finished = world.any(earlier.is_finished);
  if (!is_finished) trials.try_run(run, folder);
  print_labelled(log, "open", is_finished ? "none" : "run");
}

bool is_in_array(const Command& command, Index number) {
  return command.array.empty() || std::ranges::any_of(command.array, [&](Range numbers) {
           return number >= numbers.begin && number < numbers.end;
         });
}

void dry_run_scan(const Communicator& world, const Job& job, const Input& input, Range points,
                  StartTrials& trials, Log& log) {
  const Command& command = job.command;
  ScanFolder folder(job, input);
  std::vector<Index> open;
  std::vector<double> to_try;  // points; as doubles, to be broadcast
  bool goes_on = false;
  world.together([&] {
    if (!world.is_root()) return;
    if (command.point) {
      require_layout(world, command, input.point(points.begin));
    } else if (command.array.empty()) {
      plan_scan(input, ranks_to_check(world, command, input), job.memory.per_rank());
    }
    open = folder.review(log);
    for (const Range numbers : command.array) {
      for (Index number = numbers.begin; number < numbers.end; ++number) {
        require_layout(world, command, input.point(folder.index().point_at(number)));
      }
    }
    for (const Index number : open) {
      if (!is_in_array(command, number)) continue;
      to_try.push_back(static_cast<double>(folder.index().point_at(number)));
    }
    goes_on = command.existing == Existing::kResume && folder.is_taken();
  });
  world.broadcast(to_try);
  folder.share_numbers(world);
  goes_on = world.any(goes_on);

  // A point that fails must not keep the other points of a begun scan from being finished.
  std::size_t failures = 0;
  for (const double entry : to_try) {
    const auto point = static_cast<Index>(entry);
    try {
      try_scan_point(trials, job, input, point, folder.name_of(point));
    } catch (const InputError& error) {
      if (!goes_on || ++failures == to_try.size()) throw;
      log.warning(error.what());
    }
  }
  if (!world.is_root()) return;
  print_labelled(log, "points", folder.index().size());
  print_labelled(log, "open", open.empty() ? "none" : number_ranges(open));
}

}  // namespace

void check_input(const Communicator& world, const Job& job, const Input& input, Log& log) {
  const Command& command = job.command;
  if (command.prints_input) return log.line(input.text());
  world.together([&] {
    if (world.is_root()) print_plan(job, input, ranks_to_check(world, command, input), log);
  });
  StartTrials trials(world, job, kCheckBudget, log);
  if (input.is_scan()) {
    for (Index point = 0; point < input.points(); ++point) {
      try_scan_point(trials, job, input, point, OutputFolder::point_name(point));
    }
  } else {
    trials.try_run(job.files.described(input.point(0)), {command.folder, command.input});
  }
  if (const std::string untried = trials.describe_untried(); !untried.empty()) {
    print_labelled(log, "start", untried + " `run --dry-run` builds larger fields.");
  }
}

void dry_run(const Communicator& world, const Job& job, const Input& input, Range points,
             Log& log) {
  StartTrials trials(world, job, kDryRunBudget, log);
  if (input.is_scan()) {
    dry_run_scan(world, job, input, points, trials, log);
  } else {
    dry_run_single(world, job, input, trials, log);
  }
  if (const std::string untried = trials.describe_untried(); !untried.empty()) log.warning(untried);
}

}  // namespace diracsea
