#include "cli/reports.hpp"

#include <fmt/format.h>
#include <hwy/highway.h>
#include <muParserDef.h>

#include <CLI/Version.hpp>
#include <numeric>

#include "base/error.hpp"
#include "fermion/sea/counterterms.hpp"
#include "io/file_contents.hpp"
#include "io/library.hpp"
#include "lattice/libraries.hpp"
#include "lattice/vector_target.hpp"
#include "run/folder/folder.hpp"
#include "run/folder/review.hpp"
#include "run/planning/memory.hpp"
#include "run/planning/plan.hpp"
#include "scan/scan_folder.hpp"
#include "scan/scan_plan.hpp"

namespace diracsea {
namespace {

/// Lists the points, and returns the one that needs the most memory, with its ranks.
std::pair<Index, int> list_scan(const Job& job, const Input& input, int ranks, Log& log) {
  const ScanPlan plan = plan_scan(input, ranks, job.memory.per_rank());
  log.line(fmt::format("{:<12}{} on {} of {}", "scan", counted(input.points(), "point"),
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
  log.line(fmt::format("{:<12}disk {}", "all points", disk.describe()));
  log.line(fmt::format("the largest, {}:", name_of(largest)));
  return {largest, plan.point_ranks[largest]};
}

/// Without --ranks or a launcher, as many as the input's `parallel` asks for.
int ranks_to_check(const Communicator& world, const Command& command, const Input& input) {
  if (command.ranks || world.size() > 1) return command.ranks.value_or(world.size());
  int ranks = 1;
  for (Index point = 0; point < input.points(); ++point) {
    ranks = std::max(ranks, fewest_ranks(input.point(point).settings.parallel));
  }
  return ranks;
}

}  // namespace

void print_dry_run(const Communicator& world, const Job& job, const Input& input, Range points,
                   Log& log) {
  const auto add = [&](std::string_view label, const auto& value) {
    log.line(fmt::format("{:<12}{}", label, value));
  };
  world.together([&] {
    if (!world.is_root()) return;
    const Command& command = job.command;
    const RunInput first = job.files.described(input.point(points.begin));
    const auto plan_alone = [&](const RunInput& run) {
      plan_run(run,
               command.ranks.value_or(std::max(world.size(), fewest_ranks(run.settings.parallel))));
    };
    if (!input.is_scan() || command.point) {
      plan_alone(first);
    } else if (command.array.empty()) {
      plan_scan(input, ranks_to_check(world, command, input), job.memory.per_rank());
    }
    if (input.is_scan()) {
      ScanFolder folder(job, input);
      const std::vector<Index> open = folder.review(log);
      for (const Range numbers : command.array) {
        for (Index number = numbers.begin; number < numbers.end; ++number) {
          plan_alone(input.point(folder.index().point_at(number)));
        }
      }
      add("points", folder.index().size());
      add("open", open.empty() ? "none" : number_ranges(open));
      return;
    }
    const OutputFolder folder(command.folder, command.input);
    const EarlierRun earlier = review_folder(folder, first, command.existing);
    for (const std::string& warning : earlier.warnings) log.warning(warning);
    if (earlier.has_only_damaged_checkpoints) refuse_as_damaged(folder);
    add("open", earlier.is_finished ? "none" : "run");
  });
}

void print_check(const Communicator& world, const Job& job, const Input& input, Log& log) {
  const Command& command = job.command;
  const NodeMemory& memory = job.memory;
  world.together([&] {
    if (!world.is_root()) return;
    if (command.prints_input) return log.line(input.text());
    std::pair<Index, int> shown{0, ranks_to_check(world, command, input)};
    if (input.is_scan()) shown = list_scan(job, input, shown.second, log);
    const RunInput run = input.point(shown.first);
    const RunPlan plan = plan_run(run, shown.second);
    log.line(describe_plan(run.settings, plan));
    const double total = plan.rank_bytes * shown.second + plan.results_bytes;
    if (total > memory.bytes) {
      log.warning(fmt::format("the run needs {} of memory in all, and here {} allows {}",
                              format_bytes(total), memory.source, format_bytes(memory.bytes)));
    }
  });
}

void print_table(const Command& command, const Input& input, Log& log) {
  if (input.points() > 1) log.warning("the table is that of the scan's first point");
  const Settings settings = input.point(0).settings;
  const auto potential = make_potential(settings.scalar);
  std::shared_ptr<const LocalEnergy> counterterm;
  if (settings.has_fermions()) {
    counterterm = make_counterterm(settings.geometry, settings.fermions,
                                   settings.scalar.representation.is_complex());
  }
  log.line("phi,potential,potential_derivative,counterterm,counterterm_derivative");
  for (Index row = 0; row < command.points; ++row) {
    const double part =
        static_cast<double>(row) / static_cast<double>(std::max<Index>(command.points - 1, 1));
    const double phi = std::lerp(command.from, command.to, part);
    log.line(fmt::format("{},{},{},{},{}", phi, potential->value(phi),
                         potential->derivative(phi).real(),
                         counterterm ? counterterm->value(phi) : 0,
                         counterterm ? counterterm->derivative(phi).real() : 0));
  }
}

void print_version(Log& log) {
  log.line("diracsea " + code_version());
  const auto add = [&](std::string_view name, const std::string& value) {
    log.line(fmt::format("  {:<21}{}", name, value));
  };
  add("vector instructions", vector_target_name());
  add("file format", std::to_string(kFormatVersion));
  add("compiler", __VERSION__);
  add("MPI", mpi_library_version());
  add("FFTW", fftw_library_version() + ", with FFTW3-MPI");
  add("HDF5", hdf5_version());
  add("Highway", fmt::format("{}.{}.{}", HWY_MAJOR, HWY_MINOR, HWY_PATCH));
  add("muParser", mu::ParserVersion);
  add("fmt",
      fmt::format("{}.{}.{}", FMT_VERSION / 10000, FMT_VERSION / 100 % 100, FMT_VERSION % 100));
  add("CLI11", CLI11_VERSION);
}

}  // namespace diracsea
