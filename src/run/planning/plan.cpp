#include "run/planning/plan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/error.hpp"
#include "evolve/scalar_starts.hpp"
#include "fermion/charged/polarisation.hpp"
#include "fermion/sea/counterterms.hpp"
#include "gauge/names.hpp"
#include "io/checkpoint.hpp"
#include "lattice/vector_target.hpp"
#include "run/log/log.hpp"
#include "run/planning/layout_choice.hpp"
#include "run/schedule.hpp"

namespace diracsea {
namespace {

constexpr double kProcessBytes = 30e6;  // the program, MPI and the other libraries
constexpr double kResultCopies =
    4;  // of the results in memory, while the last checkpoint is written

/// How often a run takes an output that has the interval `every`, counting the start and the end.
double times_taken(const Settings& settings, double every) {
  if (every <= 0) return 0;
  const auto steps = static_cast<double>(last_step_of(settings));
  const double between =
      std::ceil(settings.end_time / every - 1e-9) - std::floor(settings.start_time / every + 1e-9);
  return 1 + std::clamp(between, std::min(steps, 1.0), steps);
}

/// The peak of the memory that is needed only for a while. The sectors start and measure one after
/// the other, so the largest counts. A snapshot holds the fields of all sectors at once.
double work_space_bytes(const Settings& settings, const RunPlan& plan) {
  const double buffer = shared_file_buffer_bytes(0, plan.layout.ranks());
  const double first_values = 2.0 * settings.scalar.all_components() * sizeof(double) *
                              static_cast<double>(plan.layout.block(settings.geometry, 0).sites());
  double most = std::max(buffer, first_values + start_work_bytes(settings, plan.layout));
  double snapshot = buffer;
  for (const SectorPlan& sector : plan.sectors) {
    const SectorMemory memory = sector.memory(plan.layout);
    most = std::max(most, memory.work);
    snapshot += memory.snapshot;
  }
  return settings.output.snapshots_every > 0 ? std::max(most, snapshot) : most;
}

/// The series and spectra of the whole run. The size of the oscillon catalogue cannot be known
/// beforehand.
double results_table_bytes(const Settings& settings, const RunPlan& plan) {
  const Geometry& geometry = settings.geometry;
  const double bins =
      std::sqrt(geometry.dims) * static_cast<double>(std::ranges::max(geometry.size)) / 2;
  double series = 0;
  double spectra = 0;
  for (const SectorPlan& sector : plan.sectors) {
    series += times_taken(settings, settings.output.series_every) * sector.series_columns;
    spectra += times_taken(settings, settings.output.spectra_every) * sector.spectra_columns;
  }
  return sizeof(double) * (series + (spectra > 0 ? (spectra + 2) * bins : 0));
}

double snapshot_bytes(const Settings& settings, const RunPlan& plan) {
  if (settings.output.snapshots_every <= 0) return 0;
  double fields = 0;
  for (const SectorPlan& sector : plan.sectors) fields += sector.snapshot_fields;
  constexpr double kMeshBytes = 3 * sizeof(float);  // a site's position, written once for ParaView
  const double files = times_taken(settings, settings.output.snapshots_every);
  return (files * fields * sizeof(double) + kMeshBytes) *
         static_cast<double>(settings.geometry.sites());
}

/// Checkpoints by the wall clock may come at any time, so with those all `keep` files count.
double checkpoints_kept(const Settings& settings) {
  const CheckpointSettings& wanted = settings.checkpoint;
  const double keep = std::max(wanted.keep, 1);
  if (wanted.wall_minutes > 0) return keep;
  return std::clamp(times_taken(settings, wanted.every) - 1, wanted.at_end ? 1.0 : 0.0, keep);
}

std::string describe_memory(const RunPlan& plan) {
  std::string text = format_bytes(plan.rank_bytes) + " per rank";
  if (plan.results_bytes < plan.rank_bytes / 100) return text;
  return fmt::format("{}; by the end, rank 0 needs {} more for the results", text,
                     format_bytes(plan.results_bytes));
}

std::string describe_renormalisation(const Settings& settings) {
  // Z is a sum over all momenta. It has converged by this size, and a larger one would be slow.
  constexpr Index kWidest = 512;
  Geometry geometry = settings.geometry;
  for (Index& extent : geometry.size) extent = std::min(extent, kWidest + extent % 4);
  const auto potential = make_potential(settings.scalar);
  std::vector<std::string> parts;
  if (!settings.scalar.is_absent || !settings.fermions.is_gauged()) {
    parts.push_back(
        fmt::format("Z = {:.4g}, the wave-function renormalisation of phi",
                    wave_function_renormalisation(geometry, settings.fermions, *potential)));
  }
  for (const GroupModel& group : settings.gauge.groups) {
    if (generator_trace(settings.fermions, group, 1) == 0) continue;
    parts.push_back(
        fmt::format("Z_A = {:.4g} for {}",
                    gauge_renormalisation(geometry, settings.fermions, group, *potential),
                    title_of(group.group)));
  }
  return fmt::format("{}", fmt::join(parts, "; "));
}

std::string_view kind_of_phi(const ScalarModel& scalar) {
  if (scalar.is_absent) return "no";
  if (scalar.representation.is_doublet()) return "doublet";
  return scalar.representation.is_complex() ? "complex" : "real";
}

/// Advice if a classical run has the long step that is meant for fermions. Empty otherwise.
std::string step_hint(const Settings& settings) {
  const double tenths = 10 * settings.stepping.step / settings.geometry.spacing;
  if (!settings.has_fermions() && settings.stepping.order == 2 && tenths > 3.01) {
    return fmt::format(
        "without fermions the scalar takes no substeps, so this step has {:.2g} times the error of "
        "time.step: auto",
        tenths * tenths);
  }
  return "";
}

/// The kernels work on vectors of 4 to 16 sites along the last axis, and each row has a fixed cost.
std::string axis_order_hint(const Geometry& geometry) {
  constexpr Index kShortRow = 8;
  constexpr Index kLongRow = 32;
  const Index last = geometry.size[geometry.dims - 1];
  if (last >= kShortRow || std::ranges::max(geometry.size) < kLongRow) return "";
  return fmt::format(
      "the last axis has only {}, too few for the vector instructions; the run is faster with its "
      "longest axis last",
      counted(last, "site"));
}

}  // namespace

DiskUse& DiskUse::operator+=(const DiskUse& more) {
  snapshots += more.snapshots;
  checkpoints += more.checkpoints;
  results += more.results;
  return *this;
}

std::string DiskUse::describe() const {
  return fmt::format("{} by the end: snapshots {}, checkpoints {}, results {}",
                     format_bytes(total()), format_bytes(snapshots), format_bytes(checkpoints),
                     format_bytes(results));
}

RunPlan::RunPlan(const Settings& settings, int ranks)
    : sectors(plan_sectors(settings)),
      layout(fastest_layout(settings, sectors, ranks)),
      steps(last_step_of(settings)) {
  disk.results = results_table_bytes(settings, *this);
  results_bytes = kResultCopies * disk.results;
  checkpoint_bytes = disk.results;
  for (const SectorPlan& sector : sectors) {
    step += sector.step_work(layout);
    held_bytes += sector.memory(layout).held;
    checkpoint_bytes += sector.state_bytes;
  }
  rank_bytes = kProcessBytes + held_bytes + work_space_bytes(settings, *this);
  disk.snapshots = snapshot_bytes(settings, *this);
  disk.checkpoints = checkpoints_kept(settings) * checkpoint_bytes;
}

double RunPlan::relative_cost() const {
  return static_cast<double>(std::max<Index>(steps, 1)) * step_cost(step, layout.ranks());
}

RunPlan plan_run(const RunInput& input, int ranks) {
  try {
    return {input.settings, ranks};
  } catch (const InputError& error) {
    throw InputError(input.prefix_for("parallel") + error.what());
  }
}

int fewest_ranks(const LayoutRequest& request) {
  auto ranks = static_cast<double>(request.ensemble.value_or(1));
  for (const Index along : request.domain.value_or(Coord{1, 1, 1}))
    ranks *= static_cast<double>(along);
  return static_cast<int>(std::min<double>(ranks, std::numeric_limits<int>::max()));
}

std::string describe_plan(const Settings& settings, const RunPlan& plan) {
  const Geometry& geometry = settings.geometry;
  const auto axes = [&](const Coord& values) { return std::span(values).first(geometry.dims); };
  const Block block = plan.layout.block(geometry, 0);
  std::string text;
  const auto add = [&](std::string_view label, const std::string& value) {
    text += fmt::format("{:<12}{}\n", label, value);
  };
  add("lattice", fmt::format("{}, spacing {:g}, {} scalar", fmt::join(axes(geometry.size), " x "),
                             geometry.spacing, kind_of_phi(settings.scalar)));
  if (!settings.has_fermions()) add("fermions", "none: a classical run");
  for (const SectorPlan& sector : plan.sectors) {
    if (!sector.description.empty()) add(sector.name, sector.description);
  }
  if (settings.has_fermions()) add("Dirac sea", describe_renormalisation(settings));
  const Stepping& stepping = settings.stepping;
  const std::string substeps =
      fmt::format("; {} {} in each half",
                  settings.gauge.groups.empty() ? "the scalar takes" : "the classical fields take",
                  counted(stepping.substeps_at(geometry.spacing), "substep"));
  const std::string from =
      settings.start_time > 0 ? fmt::format("from {:g} ", settings.start_time) : "";
  add("time", fmt::format("{}to {:g} in {} of {:g}, order {}{}", from, settings.end_time,
                          counted(plan.steps, "step"), stepping.step, stepping.order,
                          settings.has_fermions() ? substeps : ""));
  add("layout",
      fmt::format("{}: domain [{}], ensemble {}; blocks of up to {} sites",
                  counted(plan.layout.ranks(), "rank"), fmt::join(axes(plan.layout.domain), ", "),
                  plan.layout.ensemble, fmt::join(axes(block.extent), " x ")));
  add("vectors", vector_target_name());
  add("memory", describe_memory(plan));
  add("checkpoint",
      fmt::format(
          "{} by the end, with the results{}", format_bytes(plan.checkpoint_bytes),
          settings.output.oscillon_catalogue ? "; the oscillon catalogue adds to that" : ""));
  add("disk", plan.disk.describe());
  add("traffic", fmt::format("{} per rank and step: {} in halos, {} in the reduction",
                             format_bytes(plan.step.halos + plan.step.reduction),
                             format_bytes(plan.step.halos), format_bytes(plan.step.reduction)));
  for (const SectorPlan& sector : plan.sectors) {
    for (const std::string& hint : sector.hints) add("hint", hint);
  }
  for (const std::string& hint : {step_hint(settings), axis_order_hint(geometry)}) {
    if (!hint.empty()) add("hint", hint);
  }
  return text;
}

}  // namespace diracsea
