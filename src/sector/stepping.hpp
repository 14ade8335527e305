#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

namespace diracsea {

/// How time advances. The run's clock tau has dt = a^clock_exponent dtau, and `step` is on that
/// clock.
struct Stepping {
  double step = 0.1;
  int order = 2;
  /// The scalar's leapfrogs in each half of a step with fermions; empty is automatic.
  std::optional<int> substeps{};
  double clock_exponent = 0;  // 0 is cosmic time, 1 conformal time

  /// The first and the last stage of a step. At fourth order, Yoshida's triple jump has one more
  /// between them, which goes backwards.
  double outer_stage() const { return order == 4 ? step / (2 - std::cbrt(2.0)) : step; }
  int stages() const { return order == 4 ? 3 : 1; }
  /// By default there are so many that each substep is at most a tenth of the lattice spacing.
  int substeps_at(double spacing) const {
    const double needed = std::ceil(5 * step / spacing * (1 - 1e-9));
    return substeps.value_or(static_cast<int>(std::clamp(needed, 1.0, 1e6)));
  }
};

}  // namespace diracsea
