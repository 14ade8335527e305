#pragma once

#include <vector>

#include "potential/tape/tape.hpp"

namespace diracsea {

/// Any formula, with its exact forces, on vectors. Sites where the fast tape gives no finite result
/// go through a careful one, and then take the limit in those fields that are all but 0.
/// It owns scratch memory, so threads must not share one.
class TapeRunner {
 public:
  /// `components` has 1 or 2 for each field, and any further variable is the scale factor.
  TapeRunner(const std::vector<FormulaStep>& steps, const std::vector<int>& components);

  /// Returns the sum of the values, if asked. Where the formula is undefined, they and all forces
  /// are not finite.
  double run(const TapeJob& job, double scale_factor) const;
  int cost() const { return fast_.cost; }

 private:
  /// Some sites' fields, or their forces and then their value: [row][site].
  using Table = std::vector<Field>;

  double mend_failed_sites(const TapeJob& job) const;
  Table careful_results(const Table& fields, bool has_forces) const;
  /// Replaces the results that are not finite by their limits, as seen from `distance`.
  void take_limits(const Table& fields, double distance, Table& results) const;
  /// The mean over those sides of 0 where the formula is defined.
  Table results_around(const Table& fields, double threshold, double distance,
                       bool has_forces) const;

  std::vector<int> components_;
  Tape fast_;
  Tape careful_;
  mutable double scale_factor_ = 1;
  mutable TapeWorkspace fast_workspace_;
  mutable TapeWorkspace careful_workspace_;
  mutable std::vector<Index> failed_;
};

}  // namespace diracsea
