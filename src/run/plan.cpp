#include "run/plan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <limits>

#include "base/error.hpp"
#include "evolve/scalar_starts.hpp"
#include "io/checkpoint.hpp"
#include "lattice/vector_target.hpp"
#include "run/log.hpp"
#include "run/schedule.hpp"

namespace diracsea {
namespace {

constexpr double kProcessBytes = 30e6;  // the program, MPI and the other libraries
constexpr double kResultCopies = 4;     // at the last checkpoint

/// The sectors work one after the other, but a snapshot holds the fields of all.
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

/// The series and spectra of the whole run. The catalogue's size cannot be known beforehand.
double results_table_bytes(const Settings& settings, const RunPlan& plan) {
  const auto times = [&](double every) {
    const double duration = settings.end_time - settings.start_time;
    return every > 0 ? std::ceil(duration / std::max(every, settings.stepping.step)) + 1 : 0;
  };
  const Geometry& geometry = settings.geometry;
  const double bins =
      std::sqrt(geometry.dims) * static_cast<double>(std::ranges::max(geometry.size)) / 2;
  double series = 0;
  double spectra = 0;
  for (const SectorPlan& sector : plan.sectors) {
    series += times(settings.output.series_every) * sector.series_columns;
    spectra += times(settings.output.spectra_every) * sector.spectra_columns;
  }
  return sizeof(double) * (series + (spectra > 0 ? (spectra + 2) * bins : 0));
}

std::string describe_memory(const RunPlan& plan) {
  std::string text = format_bytes(plan.rank_bytes) + " per rank";
  if (plan.results_bytes < plan.rank_bytes / 100) return text;
  return fmt::format("{}; by the end, rank 0 needs {} more for the results", text,
                     format_bytes(plan.results_bytes));
}

}  // namespace

RunPlan::RunPlan(const Settings& settings, int ranks)
    : sectors(plan_sectors(settings)), steps(last_step_of(settings)) {
  SiteTraffic site;
  for (const SectorPlan& sector : sectors) site += sector.traffic;
  layout = choose_layout(settings.geometry, ranks, site, settings.parallel);
  traffic = traffic_of(settings.geometry, layout, site);

  checkpoint_bytes = results_table_bytes(settings, *this);
  results_bytes = kResultCopies * checkpoint_bytes;
  for (const SectorPlan& sector : sectors) {
    held_bytes += sector.memory(layout).held;
    checkpoint_bytes += sector.state_bytes;
  }
  rank_bytes = kProcessBytes + held_bytes + work_space_bytes(settings, *this);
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
                             geometry.spacing, settings.scalar.is_complex ? "complex" : "real"));
  if (!settings.has_fermions()) add("fermions", "none: a classical run");
  for (const SectorPlan& sector : plan.sectors) {
    if (!sector.description.empty()) add(sector.name, sector.description);
  }
  const Stepping& stepping = settings.stepping;
  const std::string substeps =
      fmt::format("; the scalar takes {} in each half",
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
  add("traffic", fmt::format("{} per rank and step: {} in halos, {} in the reduction",
                             format_bytes(plan.traffic.total()), format_bytes(plan.traffic.halos),
                             format_bytes(plan.traffic.reduction)));
  for (const SectorPlan& sector : plan.sectors) {
    for (const std::string& hint : sector.hints) add("hint", hint);
  }
  return text;
}

}  // namespace diracsea
