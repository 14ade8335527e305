#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "evolve/settings.hpp"
#include "sector/oscillation.hpp"

namespace diracsea {

/// What may be asked of a step. docs/step-limits.md has the measurements behind each.
enum class Demand {
  kStable,      // no mode grows, even in fields that stand still
  kResumable,   // and a checkpoint can still be matched to another step
  kSafe,        // and no resonance or back-reaction makes one grow
  kKeepsPhase,  // the fermions' phase is right, and with it their production
};

/// How much of a limit a step uses. Above 1 it fails.
struct Load {
  double share = 0;
  std::string_view cause{};

  bool is_too_much() const { return !(share <= 1); }
};

/// The limits of a run's step, from the highest frequencies that its sectors name. Steps are on the
/// run's clock. Nothing here communicates.
class StepLimits {
 public:
  explicit StepLimits(const Settings& settings);

  /// Of the run's own step.
  Load load(Demand demand, const FieldBounds& bounds) const;
  /// All steps up to this one meet the demand. 0 where none does.
  double longest(Demand demand, const FieldBounds& bounds) const;
  /// The fewest substeps with which the run's own step is safe, if any number makes it so.
  std::optional<int> substeps_needed(const FieldBounds& bounds) const;

  /// In the order of the sectors.
  std::vector<Oscillation> oscillations(const FieldBounds& bounds) const;
  /// The run's step in conformal time.
  double conformal_step(const FieldBounds& bounds) const;

 private:
  Load load(Demand demand, const FieldBounds& bounds, double step, double substeps) const;

  Stepping stepping_;
  double spacing_;
  bool has_substeps_;
  std::vector<std::function<Oscillation(const FieldBounds&, double)>> sectors_;
};

/// The largest angle by which the fermions' mass may turn them in a step.
double longest_turn(int order);

/// A step of two digits just below `limit`, for a message.
std::string step_below(double limit);

}  // namespace diracsea
