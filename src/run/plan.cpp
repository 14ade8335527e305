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

/// The most that starting, measuring or writing holds beside the System and one copy of the scalar.
double work_space_bytes(const Settings& settings, const Layout& layout, const EnsemblePlan* plan) {
  const Block block = layout.block(settings.geometry, 0);
  const auto sites = static_cast<double>(block.sites());
  const double field = sizeof(double) * sites;
  const double rows =
      4 * sizeof(double) * static_cast<double>(block.extent[settings.geometry.dims - 1]);
  const int components = settings.scalar.components();
  const OutputSettings& output = settings.output;
  double bytes = 0;
  const auto need = [&](bool used, double more) { bytes = std::max(bytes, used ? more : 0); };
  need(output.snapshots_every > 0,
       (plan != nullptr ? 3 + components : 2 + components) * field + rows);
  if (plan != nullptr) {
    // The scalar's own work fits in what System counts for the fermions' work.
    const double member = 2.0 * plan->form.reals() * plan->bytes_per_real * sites;
    need(true, shared_file_buffer_bytes(member, layout.ranks()));
    return bytes;
  }
  need(true, shared_file_buffer_bytes(0, layout.ranks()));
  need(output.series_every > 0, components * field + rows);
  need(true, start_work_bytes(settings, layout));
  need(output.spectra_every > 0, 5.5 * field);
  return bytes;
}

/// The series and spectra of the whole run. The catalogue's size cannot be known beforehand.
double results_table_bytes(const Settings& settings) {
  const auto times = [&](double every) {
    return every > 0 ? std::ceil(settings.end_time / std::max(every, settings.stepping.step)) + 1
                     : 0;
  };
  const bool fermions = settings.has_fermions();
  const Geometry& geometry = settings.geometry;
  const double bins =
      std::sqrt(geometry.dims) * static_cast<double>(std::ranges::max(geometry.size)) / 2;
  const double series = times(settings.output.series_every) * (fermions ? 16 : 10);
  const double spectra = times(settings.output.spectra_every) * (fermions ? 7 : 3);
  return sizeof(double) * (series + (spectra > 0 ? (spectra + 2) * bins : 0));
}

std::string describe_memory(const RunPlan& plan) {
  std::string text = format_bytes(plan.rank_bytes) + " per rank";
  if (plan.results_bytes < plan.rank_bytes / 100) return text;
  return fmt::format("{}; by the end, rank 0 needs {} more for the results", text,
                     format_bytes(plan.results_bytes));
}

std::string describe_fermions(const Settings& settings, const RunPlan& plan) {
  if (!plan.fermions) return "none: a classical run";
  const EnsemblePlan& ensemble = plan.fermions->plan;
  std::string sampling = "exact modes";
  if (ensemble.sampling != Sampling::kModes) {
    sampling =
        counted(settings.fermion_start.pairs,
                ensemble.sampling == Sampling::kGaussian ? "gaussian pair" : "interlaced pair");
  }
  return fmt::format("{}, {} operator, {} precision; {} as {}",
                     ensemble.form.wilson ? "Wilson" : "naive",
                     ensemble.form.staggered ? "staggered" : "full",
                     ensemble.bytes_per_real == 4 ? "single" : "double", sampling,
                     counted(ensemble.members, "member"));
}

}  // namespace

RunPlan::RunPlan(const Settings& settings, int ranks)
    : steps(first_step_at(settings.end_time, settings.stepping.step)) {
  const Geometry& geometry = settings.geometry;
  if (settings.has_fermions()) {
    fermions = {settings.fermions, plan_ensemble(geometry, settings.scalar.is_complex,
                                                 settings.fermions, settings.fermion_start)};
  }
  const SiteTraffic site =
      site_traffic(settings.scalar, ensemble(), settings.fermions.back_reaction, settings.stepping);
  layout = choose_layout(geometry, ranks, site, settings.parallel);
  traffic = traffic_of(geometry, layout, site);
  const double scalar_copy = 2.0 * settings.scalar.components() * sizeof(double) *
                             static_cast<double>(layout.block(geometry, 0).sites());
  rank_bytes = kProcessBytes + scalar_copy +
               system_bytes(geometry, layout, settings.scalar, ensemble()) +
               work_space_bytes(settings, layout, ensemble());
  results_bytes = kResultCopies * results_table_bytes(settings);
  checkpoint_bytes = diracsea::checkpoint_bytes(geometry, settings.scalar, ensemble());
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
  add("fermions", describe_fermions(settings, plan));
  add("time",
      fmt::format("to {:g} in {} of {:g}, order {}", settings.end_time, counted(plan.steps, "step"),
                  settings.stepping.step, settings.stepping.order));
  add("layout",
      fmt::format("{}: domain [{}], ensemble {}; blocks of up to {} sites",
                  counted(plan.layout.ranks(), "rank"), fmt::join(axes(plan.layout.domain), ", "),
                  plan.layout.ensemble, fmt::join(axes(block.extent), " x ")));
  add("vectors", vector_target_name());
  add("memory", describe_memory(plan));
  add("checkpoint", format_bytes(plan.checkpoint_bytes));
  add("traffic", fmt::format("{} per rank and step: {} in halos, {} in the reduction",
                             format_bytes(plan.traffic.total()), format_bytes(plan.traffic.halos),
                             format_bytes(plan.traffic.reduction)));
  return text;
}

}  // namespace diracsea
