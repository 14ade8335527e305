#include "fermion/observables/ensemble_sums.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

namespace diracsea {
namespace {

/// Checkpoints hold the initial noise by group, so this number is part of their format.
constexpr Index kMostGroups = 32;

}  // namespace

EnsembleSums::EnsembleSums(const EnsemblePlan& plan, Index quantities)
    : sampling_(plan.sampling),
      members_in_sample_(plan.members_in_sample),
      samples_(plan.sampling == Sampling::kGaussian ? plan.samples() : 1),
      groups_(std::min(samples_, kMostGroups)),
      sums_(quantities * groups_) {}

double EnsembleSums::fraction(Index group) const {
  return static_cast<double>(share_of(samples_, groups_, group).count()) /
         static_cast<double>(samples_);
}

void EnsembleSums::add_constant(Index quantity, double value) {
  for (Index group = 0; group < groups_; ++group)
    sums_[quantity * groups_ + group] += fraction(group) * value;
}

void EnsembleSums::add_multiple(Index quantity, double factor, Index of) {
  for (Index group = 0; group < groups_; ++group) {
    sums_[quantity * groups_ + group] += factor * sums_[of * groups_ + group];
  }
}

void EnsembleSums::scale(Index quantity, double factor) {
  for (Index group = 0; group < groups_; ++group) sums_[quantity * groups_ + group] *= factor;
}

void EnsembleSums::subtract(Index first_quantity, std::span<const double> noise) {
  for (std::size_t i = 0; i < noise.size(); ++i) sums_.at(first_quantity * groups_ + i) -= noise[i];
}

std::span<const double> EnsembleSums::samples(Range quantities) const {
  return std::span(sums_).subspan(quantities.begin * groups_, quantities.count() * groups_);
}

double EnsembleSums::value(Index quantity) const {
  const auto groups = samples({quantity, quantity + 1});
  return std::accumulate(groups.begin(), groups.end(), 0.0);
}

double EnsembleSums::error(Index quantity) const {
  if (sampling_ == Sampling::kModes) return 0;
  if (groups_ == 1) return std::numeric_limits<double>::quiet_NaN();
  const double total = value(quantity);
  double scatter = 0;
  for (Index group = 0; group < groups_; ++group) {
    const double deviation = sums_[quantity * groups_ + group] - fraction(group) * total;
    scatter += deviation * deviation / fraction(group);
  }
  return std::sqrt(scatter / static_cast<double>(groups_ - 1));
}

void EnsembleSums::write(Record& record, const std::string& name, Index quantity) const {
  record.values[name] = value(quantity);
  if (sampling_ != Sampling::kInterlaced) record.values[name + "_error"] = error(quantity);
}

void EnsembleSums::write(Record& record, const std::string& name, Range quantities,
                         const std::string& axis) const {
  Spectrum values{axis, {}};
  Spectrum errors{axis, {}};
  for (Index quantity = quantities.begin; quantity < quantities.end; ++quantity) {
    values.values.push_back(value(quantity));
    errors.values.push_back(error(quantity));
  }
  record.spectra[name] = values;
  if (sampling_ != Sampling::kInterlaced) record.spectra[name + "_error"] = errors;
}

}  // namespace diracsea
