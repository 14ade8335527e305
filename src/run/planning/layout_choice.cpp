#include "run/planning/layout_choice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "base/error.hpp"

namespace diracsea {
namespace {

// A typical cluster. Sizes are in bytes, and rates in bytes a second.
constexpr double kCoresOfNode = 64;
constexpr double kCacheOfCore = 4e6;
constexpr double kCoreStreams = 16e9;  // of fields, read from memory and written back
constexpr double kNodeStreams = 160e9;
constexpr double kRankSends = 1e9;
constexpr double kMessageSeconds = 0.5e-6;
constexpr double kWaitSeconds = 2e-6;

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

// t = max(arithmetic, bytes beyond the cache / streaming rate) + the time of the messages
double step_cost(const Work& step, int ranks) {
  const double stream =
      std::min(kCoreStreams, kNodeStreams / std::min<double>(ranks, kCoresOfNode));
  return std::max(step.seconds, (step.streamed - kCacheOfCore) / stream) +
         (step.halos + step.reduction) / kRankSends + step.messages * kMessageSeconds +
         step.waits * kWaitSeconds;
}

// The layout sets the order of sums, and with it the last bits of the trajectory. Measuring must
// not change the trajectory, so the choice ignores the outputs and the sectors that only observe.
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
      if (!sector.only_observes) step += sector.step_work(layout);
    }
    const Index idle_ranks = std::max<Index>(layout.ensemble - members, 0) * layout.blocks();
    const std::pair cost(idle_ranks, step_cost(step, ranks));
    if (!best || cost < least) {
      best = layout;
      least = cost;
    }
  }
  if (!best) throw InputError(why_no_layout(settings.geometry, ranks, request));
  return *best;
}

}  // namespace diracsea
