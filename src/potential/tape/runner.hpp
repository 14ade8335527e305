#pragma once

#include <span>
#include <vector>

#include "potential/point_formula.hpp"
#include "potential/tape/tape.hpp"

namespace diracsea {

/// Evaluates any formula and its derivatives on many sites. The tape does nearly all sites. Where
/// it gives no finite result, as for sin(x)/x at 0, the slower `PointFormula` takes the limit. It
/// owns scratch memory, so threads must not share one.
class TapeRunner {
 public:
  /// `components` is the number of real components of each field: 1, 2 or 4. The formula's
  /// variables are these fields, and then the scale factor.
  TapeRunner(const std::vector<FormulaStep>& steps, const std::vector<int>& components);

  /// Returns the sum of V if `job.sums_values`. Where the formula is undefined, neither the value
  /// nor the forces are finite.
  double run(const TapeJob& job, double scale_factor) const;

  struct SiteResult {
    double value = 0;
    std::vector<double> slopes;  // by component
  };
  SiteResult at_site(std::span<const double> components, double scale_factor) const;

 private:
  SiteResult without_tape(const std::vector<double>& components, bool needs_slopes) const;

  std::vector<int> components_;
  Tape tape_;
  PointFormula formula_;
  mutable double scale_factor_ = 1;
  mutable TapeWorkspace workspace_;
  mutable std::vector<Index> failed_;
};

}  // namespace diracsea
