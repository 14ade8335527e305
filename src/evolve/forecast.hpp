#pragma once

#include <optional>
#include <string>
#include <vector>

#include "evolve/field_reach.hpp"
#include "evolve/step_limits.hpp"
#include "sector/clock.hpp"

// What expansion does to the step and the lattice. Nothing here communicates.
namespace diracsea {

/// The run's first moment, as far as the input gives it: H is 0 but on a fixed background.
Clock first_moment(const Settings& settings);

/// Where the box grows too much in a step: "0.1 is too long for the expansion ...".
std::optional<std::string> hubble_warning(const Clock& now);

/// The scale factor at the run's end, where the background is fixed.
std::optional<double> final_scale_factor(const Settings& settings, const Clock& now);

/// Judges the comoving masses against the lattice.
class Resolution {
 public:
  Resolution(const Settings& settings, const JointPotential& potential);

  /// Whether expansion has taken a mass beyond the lattice, from `before`. One that the user chose
  /// to be that large must have grown by a tenth.
  bool has_outgrown(const Oscillation& now, double before) const;
  /// Such as "the fermions' mass outgrows the lattice at t = 3 ...", with the remedy.
  std::string describe(const Oscillation& mode, double time, double scale_factor) const;

 private:
  bool sets_cores(const Oscillation& mode) const;

  double spacing_;
  bool has_defects_ = false;  // whether the potential has walls or strings
};

struct ForecastWarning {
  std::string key;
  std::string message;
};

/// What a fixed background will do before the run ends, once the fields rest in their vacuum.
/// Nothing for any other run.
std::vector<ForecastWarning> forecast(const Settings& settings, const StepLimits& limits,
                                      const ScalarMasses& masses, const Clock& now);

}  // namespace diracsea
