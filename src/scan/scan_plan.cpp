#include "scan/scan_plan.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <queue>

#include "base/error.hpp"
#include "run/planning/plan.hpp"

namespace diracsea {
namespace {

/// As many of `ranks` as the request can use; all of them where it cannot be met.
int usable_ranks(const LayoutRequest& request, int ranks) {
  const int unit = fewest_ranks(request);
  if (unit > ranks) return ranks;
  return request.domain && request.ensemble ? unit : ranks - ranks % unit;
}

struct ScanTrial {
  ScanPlan plan;
  double excess_bytes = 0;
  double duration = 0;
};

ScanTrial try_groups(const std::vector<Settings>& points, int ranks, int group_size,
                     double rank_bytes) {
  ScanTrial trial;
  ScanPlan& plan = trial.plan;
  plan.group_size = group_size;
  plan.groups = static_cast<int>(std::min<Index>(ranks / group_size, std::ssize(points)));
  std::vector<double> costs;
  for (const Settings& settings : points) {
    plan.point_ranks.push_back(usable_ranks(settings.parallel, group_size));
    const RunPlan run(settings, plan.point_ranks.back());
    costs.push_back(run.relative_cost());
    trial.excess_bytes = std::max(trial.excess_bytes, run.rank_bytes - rank_bytes);
  }
  plan.order.resize(points.size());
  std::iota(plan.order.begin(), plan.order.end(), 0);
  std::stable_sort(plan.order.begin(), plan.order.end(),
                   [&](Index a, Index b) { return costs[a] > costs[b]; });
  std::priority_queue free_at(std::greater<>(), std::vector<double>(plan.groups));
  for (const Index point : plan.order) {
    const double end = free_at.top() + costs[point];
    free_at.pop();
    free_at.push(end);
    trial.duration = std::max(trial.duration, end);
  }
  return trial;
}

}  // namespace

ScanPlan plan_scan(const Input& input, int ranks, double rank_bytes) {
  std::vector<Settings> points;
  for (Index point = 0; point < input.points(); ++point) {
    points.push_back(input.point(point).settings);
  }
  std::optional<ScanTrial> best;
  std::string first_refusal;
  for (int groups = 1; groups <= std::min<Index>(ranks, input.points());
       groups = ranks / (ranks / groups) + 1) {
    try {
      ScanTrial trial = try_groups(points, ranks, ranks / groups, rank_bytes);
      if (!best || std::pair(trial.excess_bytes, trial.duration) <
                       std::pair(best->excess_bytes, best->duration)) {
        best = std::move(trial);
      }
    } catch (const InputError& error) {
      if (first_refusal.empty()) first_refusal = error.what();
    }
  }
  if (!best) throw InputError(input.point(0).prefix_for("parallel") + first_refusal);
  return best->plan;
}

}  // namespace diracsea
