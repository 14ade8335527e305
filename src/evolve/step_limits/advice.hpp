#pragma once

#include <functional>
#include <optional>
#include <string>

#include "evolve/step_limits/limits.hpp"
#include "sector/clock.hpp"

// The messages about the step. Each begins with the step's value, for the caller to put the key
// before it, and is empty where there is nothing to say. Nothing here communicates.
namespace diracsea {

/// The bounds that the present fields would give at a scale factor.
using BoundsAtScaleFactor = std::function<FieldBounds(double)>;

/// By how much ln a may change before the next review of the step, and a little more. A mode that
/// is unstable for that long has swamped the state, so a run stops this far ahead.
double look_ahead(const Clock& now);

class StepAdvice {
 public:
  /// Keeps references to all three.
  StepAdvice(const Settings& settings, const StepLimits& limits, const Clock& now)
      : settings_(settings), limits_(limits), now_(now) {}

  /// "5 is unstable for the scalar's fastest mode, whose limit is 0.707."
  std::optional<std::string> unstable(const FieldBounds& bounds) const;
  /// "The largest step that works is 0.7.", to follow that.
  std::string remedy(const BoundsAtScaleFactor& bounds) const;
  /// For an expanding run that has to stop: "0.1 is safe until the end".
  std::string lasting_step(const BoundsAtScaleFactor& bounds) const;

  /// For a step that is stable, but which a resonance or the back-reaction may make unstable.
  std::optional<std::string> unsafe(const BoundsAtScaleFactor& bounds) const;
  /// `ratio` is that of StepCriterion::kAccuratePhase.
  std::optional<std::string> inaccurate_phase(double ratio) const;
  /// For a step in which the scale factor changes too much.
  std::optional<std::string> too_long_for_expansion() const;

  /// Rounded for a message. It is safe now, and with expansion until ln a has changed by ln 2.
  std::string safe_step(const BoundsAtScaleFactor& bounds) const;

 private:
  double expansion_rate() const { return now_.hubble * now_.cosmic_rate(); }
  double longest_safe(const BoundsAtScaleFactor& bounds, double last_scale_factor) const;
  double doubled_or_halved() const;
  std::string or_more_substeps(const FieldBounds& bounds) const;

  const Settings& settings_;
  const StepLimits& limits_;
  const Clock& now_;
};

}  // namespace diracsea
