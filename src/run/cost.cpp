#include "run/cost.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "base/error.hpp"
#include "run/schedule.hpp"

namespace diracsea {
namespace {

// The machine. Rates are in bytes a second.
constexpr double kCoresOfNode = 64;
constexpr double kCacheOfCore = 4e6;
constexpr double kCoreStreams = 16e9;  // of state, which a pass reads and writes
constexpr double kNodeStreams = 160e9;
constexpr double kRankSends = 1e9;
constexpr double kMessageSeconds = 0.5e-6;
constexpr double kWaitSeconds = 2e-6;
constexpr double kNodeWrites = 0.5e9;
constexpr double kFileSystemWrites = 10e9;
constexpr double kFileSeconds = 0.01;
constexpr double kLaunchSeconds = 0.05;

double seconds_for(const Work& work, int ranks, double held_bytes) {
  const double stream =
      std::min(kCoreStreams, kNodeStreams / std::min<double>(ranks, kCoresOfNode));
  const double uncached = std::max(1 - kCacheOfCore / held_bytes, 0.0);
  return std::max(work.seconds, uncached * work.streamed / stream) +
         (work.halos + work.reduction + work.transposed) / kRankSends +
         work.messages * kMessageSeconds + work.waits * kWaitSeconds;
}

double held_bytes_of(std::span<const SectorPlan> sectors, const Layout& layout) {
  double bytes = 0;
  for (const SectorPlan& sector : sectors) bytes += sector.memory(layout).held;
  return bytes;
}

double seconds_to_write(double bytes, int ranks) {
  const double nodes = std::ceil(ranks / kCoresOfNode);
  return kFileSeconds + bytes / std::min(nodes * kNodeWrites, kFileSystemWrites);
}

std::string why_no_layout(const Geometry& geometry, int ranks, const LayoutRequest& request) {
  const auto listed = [&](const Coord& values) {
    return fmt::format("[{}]", fmt::join(std::span(values).first(geometry.dims), ", "));
  };
  std::string asked;
  if (request.domain) asked = "parallel.domain " + listed(*request.domain);
  if (request.domain && request.ensemble) asked += " with ";
  if (request.ensemble) asked += fmt::format("parallel.ensemble {}", *request.ensemble);
  return fmt::format(
      "{} does not fit {} rank{} on a lattice of {}: the ranks along all axes times the ensemble "
      "shares must equal the rank count, with no more ranks than sites along an axis. Change "
      "them, or leave `parallel` out to have it chosen.",
      asked, ranks, ranks == 1 ? "" : "s", listed(geometry.size));
}

}  // namespace

SectorWork work_of(std::span<const SectorPlan> sectors, const Layout& layout) {
  SectorWork all;
  for (const SectorPlan& sector : sectors) {
    const SectorWork own = sector.work(layout);
    all = {all.start + own.start, all.step + own.step, all.row + own.row, all.spectra + own.spectra,
           all.snapshot + own.snapshot};
  }
  return all;
}

// The layout sets the order of sums, and so the trajectory's last bits. Since measuring must change
// nothing, neither the outputs nor the sectors that only observe have a say.
Layout fastest_layout(const Settings& settings, std::span<const SectorPlan> sectors, int ranks) {
  const LayoutRequest& request = settings.parallel;
  Index members = 1;
  for (const SectorPlan& sector : sectors) members = std::max(members, sector.members);

  std::optional<Layout> best;
  std::pair<Index, double> least;
  for (const Layout& layout : possible_layouts(settings.geometry, ranks)) {
    if (layout.domain != request.domain.value_or(layout.domain) ||
        layout.ensemble != request.ensemble.value_or(layout.ensemble)) {
      continue;
    }
    Work step;
    for (const SectorPlan& sector : sectors) {
      if (!sector.only_observes) step += sector.work(layout).step;
    }
    const Index idle_ranks = std::max<Index>(layout.ensemble - members, 0) * layout.blocks();
    const std::pair cost(idle_ranks, seconds_for(step, ranks, step.streamed));
    if (!best || cost < least) {
      best = layout;
      least = cost;
    }
  }
  if (!best) throw InputError(why_no_layout(settings.geometry, ranks, request));
  return *best;
}

double times_taken(const Settings& settings, double every) {
  const double duration = settings.end_time - settings.start_time;
  return every > 0 ? std::ceil(duration / std::max(every, settings.stepping.step)) + 1 : 0;
}

RunCost cost_of(const Settings& settings, std::span<const SectorPlan> sectors, const Layout& layout,
                double checkpoint_bytes) {
  const SectorWork work = work_of(sectors, layout);
  const double held = held_bytes_of(sectors, layout);
  const auto seconds = [&](const Work& task) { return seconds_for(task, layout.ranks(), held); };
  const OutputSettings& output = settings.output;
  RunCost cost{.start = kLaunchSeconds + seconds(work.start),
               .steps = static_cast<double>(last_step_of(settings)) * seconds(work.step),
               .series = times_taken(settings, output.series_every) * seconds(work.row),
               .spectra = times_taken(settings, output.spectra_every) * seconds(work.spectra)};

  double snapshot_bytes = 0;
  for (const SectorPlan& sector : sectors) {
    snapshot_bytes += sector.memory(layout).snapshot * layout.blocks();
  }
  cost.files =
      times_taken(settings, output.snapshots_every) *
      (seconds(work.row + work.snapshot) + seconds_to_write(snapshot_bytes, layout.ranks()));

  const CheckpointSettings& wanted = settings.checkpoint;
  const double by_wall =
      wanted.wall_minutes > 0 ? std::floor(cost.total() / (60 * wanted.wall_minutes)) : 0;
  const double checkpoints =
      std::max(times_taken(settings, wanted.every) - 1, by_wall + (wanted.at_end ? 1 : 0));
  cost.files += checkpoints * seconds_to_write(checkpoint_bytes, layout.ranks());
  return cost;
}

}  // namespace diracsea
