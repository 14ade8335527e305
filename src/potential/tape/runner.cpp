#include "potential/tape/runner.hpp"

#include <algorithm>
#include <cmath>

#include "potential/limits.hpp"

namespace diracsea {
namespace {

bool is_finite_at(const std::vector<Field>& table, std::size_t site) {
  return std::ranges::all_of(table, [&](const Field& row) { return std::isfinite(row[site]); });
}

/// Gives a field that is nearer to 0 than `threshold` the size |`distance`|. It keeps its
/// direction, and from 0 itself takes that of `distance`.
void move_out(double& re, double& im, double threshold, double distance) {
  const double size = std::max(std::abs(re), std::abs(im));
  if (!(size < threshold)) return;
  if (size == 0) {
    re = distance;
    return;
  }
  re = re / size * std::abs(distance);
  im = im / size * std::abs(distance);
}

}  // namespace

TapeRunner::TapeRunner(const std::vector<FormulaStep>& steps, const std::vector<int>& components)
    : components_(components),
      fast_(differentiate(steps, components, false)),
      careful_(differentiate(steps, components, true)) {}

double TapeRunner::run(const TapeJob& job, double scale_factor) const {
  if (scale_factor != scale_factor_ || fast_workspace_.uniforms.empty()) {
    scale_factor_ = scale_factor;
    fast_workspace_.uniforms = fast_.graph.uniform_values(scale_factor);
    careful_workspace_.uniforms.clear();
  }
  failed_.clear();
  const double sum = run_tape(fast_, job, fast_workspace_, &failed_);
  return failed_.empty() ? sum : sum + mend_failed_sites(job);
}

double TapeRunner::mend_failed_sites(const TapeJob& job) const {
  if (careful_workspace_.uniforms.empty()) {
    careful_workspace_.uniforms = careful_.graph.uniform_values(scale_factor_);
  }
  Table fields(fast_.forces.size(), Field(failed_.size()));
  for (std::size_t c = 0; c < fields.size(); ++c) {
    std::ranges::transform(failed_, fields[c].begin(),
                           [&](Index site) { return job.phi[c][site]; });
  }
  Table results = careful_results(fields, job.pi != nullptr);
  for (const double distance : kLimitDistances) take_limits(fields, distance, results);

  double sum = 0;
  constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();
  for (std::size_t i = 0; i < failed_.size(); ++i) {
    const double value = is_finite_at(fields, i) ? results.back()[i] : kUndefined;
    sum += value;
    if (job.values != nullptr) job.values[failed_[i]] += value;
    for (std::size_t c = 0; c + 1 < results.size(); ++c) {
      double& pi = job.pi[c][failed_[i]];
      pi = std::isfinite(value) ? std::fma(-job.scales[c], results[c][i], pi) : kUndefined;
    }
  }
  return sum;
}

TapeRunner::Table TapeRunner::careful_results(const Table& fields, bool has_forces) const {
  Table results(has_forces ? fields.size() + 1 : 1, Field(fields[0].size()));
  std::vector<const double*> phi;
  std::vector<double*> forces;
  for (const Field& row : fields) phi.push_back(row.data());
  for (Field& row : results) forces.push_back(row.data());
  const Field scales(fields.size(), -1);
  run_tape(careful_,
           {.phi = phi.data(),
            .pi = has_forces ? forces.data() : nullptr,
            .scales = scales.data(),
            .values = results.back().data(),
            .count = std::ssize(fields[0])},
           careful_workspace_, nullptr);
  return results;
}

void TapeRunner::take_limits(const Table& fields, double distance, Table& results) const {
  std::vector<std::size_t> open;
  for (std::size_t i = 0; i < fields[0].size(); ++i) {
    if (!is_finite_at(results, i)) open.push_back(i);
  }
  if (open.empty()) return;
  const Table near = results_around(fields, distance, distance, results.size() > 1);
  const Table nearer = results_around(fields, distance, kNearer * distance, results.size() > 1);
  for (const std::size_t i : open) {
    // At a pole the value is infinite, and stays so. Without a value the forces mean nothing.
    const bool has_value = !std::isnan(results.back()[i]);
    for (std::size_t row = 0; row < results.size(); ++row) {
      double& result = results[row][i];
      const bool stays = has_value && (std::isfinite(result) || row + 1 == results.size());
      if (stays) continue;
      result = std::isfinite(nearer[row][i]) ? limit_of(near[row][i], nearer[row][i])
                                             : std::numeric_limits<double>::quiet_NaN();
    }
  }
}

TapeRunner::Table TapeRunner::results_around(const Table& fields, double threshold, double distance,
                                             bool has_forces) const {
  const auto on_side = [&](double sign) {
    Table moved = fields;
    std::size_t first = 0;
    for (const int count : components_) {
      for (std::size_t i = 0; i < moved[first].size(); ++i) {
        double none = 0;
        move_out(moved[first][i], count == 2 ? moved[first + 1][i] : none, threshold,
                 sign * distance);
      }
      first += count;
    }
    return careful_results(moved, has_forces);
  };
  const Table left = on_side(-1);
  Table mean = on_side(1);
  for (std::size_t i = 0; i < fields[0].size(); ++i) {
    if (std::isnan(left.back()[i])) continue;
    const bool has_right = !std::isnan(mean.back()[i]);
    for (std::size_t row = 0; row < mean.size(); ++row) {
      mean[row][i] = has_right ? (left[row][i] + mean[row][i]) / 2 : left[row][i];
    }
  }
  return mean;
}

}  // namespace diracsea
