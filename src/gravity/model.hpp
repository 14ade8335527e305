#pragma once

#include <optional>

namespace diracsea {

enum class Expansion { kNone, kFriedmann, kFixed };

struct GravityModel {
  Expansion expansion = Expansion::kNone;
  double planck_mass = 1;                   // reduced
  double hubble = 0;                        // fixed: H at the start
  std::optional<double> equation_of_state;  // fixed: w; empty is radiation
  bool waves = false;

  bool expands() const { return expansion != Expansion::kNone; }
  double w(int dims) const { return equation_of_state.value_or(1.0 / dims); }
};

}  // namespace diracsea
