#pragma once

#include <optional>

namespace diracsea {

/// How time advances. The run's clock tau has dt = a^clock dtau, and `step` is on that clock.
struct Stepping {
  double step = 0.1;
  int order = 2;
  /// The scalar's leapfrogs in each half of a step with fermions; empty is automatic.
  std::optional<int> substeps{};
  double clock = 0;  // 0 is cosmic time, 1 conformal time
};

}  // namespace diracsea
