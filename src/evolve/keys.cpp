#include "evolve/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "config/values.hpp"
#include "fermion/keys.hpp"
#include "gravity/keys.hpp"

namespace diracsea {
namespace {

/// Beyond these, the squares of densities leave the range of a double in 3+1.
constexpr config::Number kSpacing{1e-36, 1e36};

config::Key size_key(Geometry& geometry) {
  using namespace config;
  const PerAxis<Index, Whole> extents{geometry.dims, {1, kMaxExtent}, 1};
  Key row = key("size", geometry.size, extents, "sites along each of one to three axes");
  row.read = [&geometry, extents](const Node& node) {
    const std::size_t dims = node.is_list() ? node.children.size() : 1;
    if (dims < 1 || dims > 3) throw expected("a list of one to three extents", node);
    geometry.dims = static_cast<int>(dims);
    geometry.size = extents.read(node);
  };
  return row;
}

config::Key uniform_key(Geometry& geometry) {
  using namespace config;
  const ListOf<int, Whole> axes{{0, 2}};
  const auto read = [&geometry, axes](const Node& node) {
    if (node.is_word("auto")) throw expected("a list of axes, such as [1, 2]", node);
    geometry.uniform = {};
    for (const int axis : axes.read(node)) {
      if (geometry.uniform[axis]) throw expected("a list that names each axis only once", node);
      geometry.uniform[axis] = true;
    }
  };
  return {"uniform", "the axes, counted from 0, along which no classical field varies", read,
          [&geometry, axes] { return axes.write(geometry.uniform_axes()); },
          [axes] { return axes.kind(); }};
}

double steps_to_end(const Settings& settings) {
  return (settings.end_time - settings.start_time) / settings.stepping.step;
}

bool ends_on_a_step(const Settings& settings) {
  const double steps = steps_to_end(settings);
  return std::abs(steps - std::round(steps)) <=
         1e-6 + 1e-14 * settings.end_time / settings.stepping.step;
}

/// The default of output.series_every suits a spacing near 1. In other units it may give far too
/// few rows, or too many.
void check_default_series(const Settings& settings, config::Report& report) {
  if (report.lines.contains("output.series_every")) return;
  const double every = settings.output.series_every;
  const double step = settings.stepping.step;
  const double end = last_time(settings) - settings.start_time;
  const double rows = std::floor(end / std::max(every, step) * (1 + 1e-12)) + 1;
  const bool too_few = end > 0 && rows <= 5 && every >= 10 * settings.geometry.spacing;
  const bool too_many = (every < step && rows > 10) || rows > 1e6;
  if (!too_few && !too_many) return;
  report.warn("output.series_every",
              fmt::format("the default of {} gives {}{:.0f} row{}{}. Give an interval in your "
                          "units, such as {:.3g}.",
                          every, too_few ? "only " : "", rows, rows == 1 ? "" : "s",
                          too_many && every < step ? ", one for each step" : "",
                          step * std::max(10.0, std::round(end / step / 1000))));
}

}  // namespace

config::Keys lattice_keys(Geometry& geometry) {
  using namespace config;
  return {size_key(geometry).required("[128, 128]"),
          key("spacing", geometry.spacing, kSpacing, "the distance between sites"),
          uniform_key(geometry)};
}

config::Keys time_keys(Settings& settings, std::optional<double>& step) {
  using namespace config;
  Stepping& stepping = settings.stepping;
  return {
      key("end", settings.end_time, kNotNegative, "when the run ends").required("400"),
      key("step", step, OrAuto{kPositive}, "the time step; auto: a tenth of the spacing"),
      key("order", stepping.order, Choice<int>{{"2", 2}, {"4", 4}}, "the order of the integrator"),
      key("substeps", stepping.substeps, OrAuto{Whole{1, 1'000'000}},
          "the classical fields' leapfrogs in each half of a step with fermions; auto: none "
          "longer than a tenth of the spacing")
          .idle_if(!settings.has_fermions(), why_classical(settings.fermions)),
      clock_key(stepping.clock_exponent, settings.gravity)};
}

config::Keys output_keys(Settings& settings, std::optional<bool>& catalogue) {
  using namespace config;
  OutputSettings& output = settings.output;
  const bool no_series = output.series_every == 0;
  return {
      key("series_every", output.series_every, kNotNegative,
          "time between rows of the series; 0 is never"),
      key("spectra_every", output.spectra_every, kNotNegative, "time between spectra; 0 is never"),
      key("snapshots_every", output.snapshots_every, kNotNegative,
          "time between snapshots; 0 is never"),
      key("oscillon_threshold", output.oscillon_threshold, OrAuto{kNumber},
          "the energy density above which a site is in an oscillon; auto: from the potential")
          .idle_if(no_series, "there is no series"),
      key("oscillon_count", output.oscillon_count, Flag{},
          "count the regions above that threshold; false saves their time")
          .idle_if(no_series, "there is no series"),
      key("oscillon_min_energy", output.oscillon_min_energy, kNotNegative,
          "regions with less energy than this are neither counted nor listed")
          .idle_if(no_series, "there is no series"),
      key("oscillon_catalogue", catalogue, OrAuto{Flag{}},
          "list each oscillon; auto: where the start has oscillons"),
      particles_key(output.particles, settings.fermions),
      key("currents", output.currents, OrAuto{Flag{}},
          "write the fermions' vector and axial currents; auto: for charged fermions")
          .idle_if(!settings.has_fermions(), why_classical(settings.fermions)),
      key("chern_simons", output.chern_simons, Flag{},
          "integrate each gauge group's Chern-Simons number over time")
          .idle_if(settings.geometry.dims == 2, "there is no Chern-Simons number in 2+1 dimensions")
          .idle_if(settings.gauge.find(Group::kU1) == nullptr && settings.geometry.dims == 1,
                   "SU(2) has no Chern-Simons number in 1+1 dimensions")
          .idle_if(settings.gauge.groups.empty(), "there is no gauge field")};
}

config::Keys parallel_keys(LayoutRequest& parallel, const int& dims) {
  using namespace config;
  constexpr Whole kRanks{1, 100'000'000};
  return {key("domain", parallel.domain, OrAuto{PerAxis<Index, Whole>{dims, kRanks, 1}},
              "ranks along each axis; auto: for the fastest step"),
          key("ensemble", parallel.ensemble, OrAuto{kRanks},
              "ranks that share one block of the lattice")};
}

config::Keys checkpoint_keys(CheckpointSettings& checkpoint) {
  using namespace config;
  return {key("every", checkpoint.every, kNotNegative,
              "simulated time between checkpoints; 0 is never"),
          key("wall_minutes", checkpoint.wall_minutes, kNotNegative,
              "wall time between checkpoints; 0 is never"),
          key("at_end", checkpoint.at_end, Flag{},
              "write one at the end, so that the run can be extended"),
          key("keep", checkpoint.keep, Whole{1}, "how many of the newest to keep")};
}

void check_lattice(const Settings& settings, config::Report& report) {
  if (!report.is_sound({"lattice.size"})) return;
  const Coord& size = settings.geometry.size;
  if (size[0] * size[1] > kMaxSites / size[2]) {
    report.fault("lattice.size", fmt::format("has more than the limit of {} sites.", kMaxSites));
  }
  for (const int axis : settings.geometry.uniform_axes()) {
    if (axis < settings.geometry.dims) continue;
    report.fault(
        "lattice.uniform",
        fmt::format("the lattice has no axis {}. The axes count from 0, so the last is {}.", axis,
                    settings.geometry.dims - 1));
    break;
  }
  if (!settings.parallel.domain) return;
  const Coord& domain = *settings.parallel.domain;
  if (!std::equal(domain.begin(), domain.end(), size.begin(), std::less_equal())) {
    report.fault(
        "parallel.domain",
        "has more ranks along an axis than lattice.size has sites. Use fewer, or leave it out.");
  }
}

void check_times(const Settings& settings, config::Report& report) {
  const bool is_branch = settings.is_branch;
  if (!report.is_sound({"time", "lattice.spacing"})) return;
  const double step = settings.stepping.step;
  if (is_branch && steps_to_end(settings) < (ends_on_a_step(settings) ? 0.5 : 0)) {
    report.fault("time.end",
                 fmt::format("{:g} is not after t = {:g}, where the checkpoint of --from stands. "
                             "Give a later end, or an earlier checkpoint.",
                             settings.end_time, settings.start_time));
    return;
  }
  if (steps_to_end(settings) > static_cast<double>(kMaxSteps)) {
    report.fault("time.end",
                 fmt::format("takes more than the limit of {} steps. Lower it, or raise time.step.",
                             kMaxSteps));
    return;
  }
  check_default_series(settings, report);
  if (!ends_on_a_step(settings)) {
    report.warn("time.end",
                fmt::format("is no multiple of the step {}{}, so the run ends at {:.12g}.", step,
                            is_branch ? fmt::format(" after t = {:g}", settings.start_time) : "",
                            last_time(settings)));
  }
}

double last_time(const Settings& settings) {
  if (ends_on_a_step(settings)) return settings.end_time;
  return settings.start_time + std::ceil(steps_to_end(settings)) * settings.stepping.step;
}

}  // namespace diracsea
