#include "run/plan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <limits>

#include "base/error.hpp"
#include "evolve/scalar_starts.hpp"
#include "evolve/stability.hpp"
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

std::string describe_memory(const RunPlan& plan) {
  std::string text = format_bytes(plan.rank_bytes) + " per rank";
  if (plan.results_bytes < plan.rank_bytes / 100) return text;
  return fmt::format("{}; by the end, rank 0 needs {} more for the results", text,
                     format_bytes(plan.results_bytes));
}

std::string describe_cost(const RunPlan& plan) {
  const RunCost& cost = plan.cost;
  std::vector<std::string> parts;
  for (const auto& [name, seconds] : {std::pair("steps", cost.steps),
                                      {"series", cost.series},
                                      {"spectra", cost.spectra},
                                      {"files", cost.files},
                                      {"set-up", cost.start}}) {
    const double percent = std::round(100 * seconds / cost.total());
    if (percent > 0) parts.push_back(fmt::format("{} {:.0f} %", name, percent));
  }
  return fmt::format("about {}, or {} of wall time: {}", format_core_hours(plan.core_hours()),
                     format_duration(cost.total()), fmt::join(parts, ", "));
}

/// Where the step is needlessly short, or is as long as one that has substeps. Else nothing.
std::string step_hint(const Settings& settings, const RunPlan& plan) {
  const double tenths = 10 * settings.stepping.step / settings.geometry.spacing;
  if (!settings.has_fermions() && settings.stepping.order == 2 && tenths > 3.01) {
    return fmt::format(
        "without fermions the scalar takes no substeps, so this step has {:.2g} times the error of "
        "time.step: auto",
        tenths * tenths);
  }
  const std::optional<double> step = longer_step(settings);
  if (!step) return "";
  Settings longer = settings;
  longer.stepping.step = *step;
  longer.stepping.substeps.reset();
  const double saved = 1 - RunPlan(longer, plan.layout.ranks()).cost.total() / plan.cost.total();
  if (saved < 0.01) return "";
  return fmt::format("a longer step would do: time.step: {:.6g}{} saves about {:.0f} % of the time",
                     *step, settings.stepping.substeps ? " with time.substeps: auto" : "",
                     std::floor(100 * saved));
}

}  // namespace

RunPlan::RunPlan(const Settings& settings, int ranks)
    : sectors(plan_sectors(settings)), steps(last_step_of(settings)) {
  layout = fastest_layout(settings, sectors, ranks);
  step = work_of(sectors, layout).step;

  checkpoint_bytes = results_table_bytes(settings, *this);
  results_bytes = kResultCopies * checkpoint_bytes;
  for (const SectorPlan& sector : sectors) {
    held_bytes += sector.memory(layout).held;
    checkpoint_bytes += sector.state_bytes;
  }
  rank_bytes = kProcessBytes + held_bytes + work_space_bytes(settings, *this);
  cost = cost_of(settings, sectors, layout, checkpoint_bytes);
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

std::string format_core_hours(double hours) {
  // Two digits, never with an exponent.
  const double digits = std::floor(std::log10(hours)) - 1;
  const double unit = std::pow(10, digits);
  return fmt::format("{:.{}f} core hours", std::round(hours / unit) * unit,
                     static_cast<int>(std::max(-digits, 0.0)));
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
                             geometry.spacing,
                             settings.scalar.representation.is_complex() ? "complex" : "real"));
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
                             format_bytes(plan.step.halos + plan.step.reduction),
                             format_bytes(plan.step.halos), format_bytes(plan.step.reduction)));
  add("cost", describe_cost(plan));
  for (const SectorPlan& sector : plan.sectors) {
    for (const std::string& hint : sector.hints) add("hint", hint);
  }
  if (const std::string hint = step_hint(settings, plan); !hint.empty()) add("hint", hint);
  return text;
}

}  // namespace diracsea
