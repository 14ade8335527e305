#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fermion/dirac/dirac_matrices.hpp"
#include "fermion/ensemble_plan.hpp"

namespace diracsea {

/// factor Re psi(x)^+ matrix chi, where chi is psi(x) in a density and psi(x + j) in a current.
struct CurrentTerm {
  DiracMatrix matrix;
  double factor = 1;
};

/// A density, or the component of a current on the links from x to x + j.
struct CurrentComponent {
  std::string in_snapshot;
  std::string in_series;  // empty for the vector density, whose mean is `fermion_charge`
  std::optional<int> axis;
  /// Empty where the copies of the staggered form cancel. Those that are left have the sign
  /// (-1)^(x0 + ... + xj) on a link, which is not in `factor`.
  std::vector<CurrentTerm> terms;
};

/// All that a run writes, with the vector density first.
std::vector<CurrentComponent> current_components(const DiracForm& form, double wilson_r);

}  // namespace diracsea
