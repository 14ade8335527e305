#pragma once

#include <optional>
#include <vector>

namespace diracsea {

/// The section `lattice.absorber`: a layer at the box's faces that damps what reaches it.
struct AbsorberModel {
  double width = 0;                        // a length; 0 is no layer
  std::optional<double> rate{};            // empty: automatic
  std::optional<std::vector<int>> axes{};  // empty: automatic, until the input has been checked

  bool exists() const { return width > 0; }
  /// The damping rate at a face. With the automatic one, a wave at the speed of light that crosses
  /// both halves of the layer keeps exp(-10/3) of its amplitude.
  double rate_at_face() const { return rate.value_or(5 / width); }
};

}  // namespace diracsea
