#include "potential/tape/runner.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace diracsea {

TapeRunner::TapeRunner(const std::vector<FormulaStep>& steps, const std::vector<int>& components)
    : components_(components), tape_(differentiate(steps, components)), formula_(steps) {}

double TapeRunner::run(const TapeJob& job, double scale_factor) const {
  if (scale_factor != scale_factor_ || workspace_.uniforms.empty()) {
    scale_factor_ = scale_factor;
    workspace_.uniforms = tape_.graph.uniform_values(scale_factor);
  }
  failed_.clear();
  double sum = run_tape(tape_, job, workspace_, failed_);

  std::vector<double> fields;
  SiteResult result;
  for (const Index site : failed_) {
    // A whole lattice may start at phi = 0, so the last limit is used again for equal fields.
    bool is_as_before = !fields.empty();
    fields.resize(tape_.forces.size());
    for (std::size_t c = 0; c < fields.size(); ++c) {
      is_as_before &= fields[c] == job.phi[c][site];
      fields[c] = job.phi[c][site];
    }
    if (!is_as_before) result = without_tape(fields, job.pi != nullptr);
    sum += result.value;
    if (job.values != nullptr) job.values[site] += result.value;
    for (std::size_t c = 0; c < fields.size() && job.pi != nullptr; ++c) {
      job.pi[c][site] = std::fma(-job.scales[c], result.slopes[c], job.pi[c][site]);
    }
  }
  return sum;
}

TapeRunner::SiteResult TapeRunner::at_site(std::span<const double> components,
                                           double scale_factor) const {
  SiteResult result{0, std::vector<double>(components.size())};
  std::vector<const double*> phi;
  std::vector<double*> pi;
  for (const double& component : components) phi.push_back(&component);
  for (double& slope : result.slopes) pi.push_back(&slope);
  const std::vector<double> scales(components.size(), -1);
  result.value = run({phi.data(), pi.data(), scales.data(), nullptr, true, 1}, scale_factor);
  return result;
}

TapeRunner::SiteResult TapeRunner::without_tape(const std::vector<double>& components,
                                                bool needs_slopes) const {
  constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();
  SiteResult result{kUndefined, std::vector(components.size(), kUndefined)};
  if (!std::ranges::all_of(components, [](double x) { return std::isfinite(x); })) return result;

  std::vector<double> point;  // each real field and each modulus, then the scale factor
  std::size_t c = 0;
  for (const int count : components_) {
    double x = components[c++];
    for (int i = 1; i < count; ++i) x = std::hypot(x, components[c++]);
    point.push_back(x);
  }
  point.push_back(scale_factor_);
  result.value = formula_.value(point);
  if (!needs_slopes || !std::isfinite(result.value)) return result;

  c = 0;
  for (int field = 0; field < std::ssize(components_); ++field) {
    const int count = components_[field];
    const double slope = formula_(point, field).slope;
    const double modulus = point[field];
    for (int i = 0; i < count; ++i, ++c) {
      result.slopes[c] = count == 1 ? slope : modulus == 0 ? 0 : slope * (components[c] / modulus);
    }
  }
  return result;
}

}  // namespace diracsea
