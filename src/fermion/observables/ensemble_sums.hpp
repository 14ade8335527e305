#pragma once

#include <span>
#include <string>
#include <vector>

#include "base/record.hpp"
#include "fermion/ensemble.hpp"

namespace diracsea {

/// Quantities that are sums over the ensemble, with their statistical errors. The independent
/// samples of `gaussian` are divided into groups, and the scatter among those gives the error.
class EnsembleSums {
 public:
  EnsembleSums(const EnsemblePlan& plan, Index quantities);

  void add(Index member, Index quantity, double value) {
    sums_[quantity * groups_ + member / members_in_sample_ % groups_] += value;
  }
  /// Adds up all ranks' parts.
  void reduce(const ProcessGrid& grid) { grid.all().sum(sums_); }

  // Call these only after `reduce`.
  void add_constant(Index quantity, double value);
  /// Adds `factor` times one quantity to another, sample by sample.
  void add_multiple(Index quantity, double factor, Index of);
  void scale(Index quantity, double factor);
  void subtract(Index first_quantity, std::span<const double> noise);
  /// The groups' sums for some quantities, as `subtract` takes them.
  std::span<const double> samples(Range quantities) const;

  double value(Index quantity) const;
  /// Zero for `modes`, and not a number for a single sample.
  double error(Index quantity) const;

  /// These write `name` and, where the sampling has one, `name`_error.
  void write(Record& record, const std::string& name, Index quantity) const;
  void write(Record& record, const std::string& name, Range quantities,
             const std::string& axis) const;

  Index groups() const { return groups_; }

 private:
  /// The fraction of all samples that a group holds.
  double fraction(Index group) const;

  Sampling sampling_;
  Index members_in_sample_;
  Index samples_;
  Index groups_;
  std::vector<double> sums_;
};

}  // namespace diracsea
