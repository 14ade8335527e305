#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "evolve/settings.hpp"
#include "potential/joint_potential.hpp"
#include "sector/oscillation.hpp"

// How long the time step may be. Read this folder in the following order:
//
//   field_survey    measures which values the scalars take on the lattice
//   scalar_masses   turns those values into the `FieldBounds` of sector/oscillation.hpp
//   limits          compares the step with each sector's fastest frequency within such bounds
//   advice          words the refusals and warnings, each with a step that works
//   input_check     judges the step before the run, by what the input alone says of the fields
//   watch           judges it by the measured fields, at the start and during the run
//
// Nothing predicts how the fields will move. docs/step-limits.md has the measurements.
namespace diracsea {

/// What a step may be required to do.
enum class StepCriterion {
  kStable,         // no mode grows, if the fields stand still
  kResumable,      // stable, and the spinors of a checkpoint can be converted to another step
  kSafe,           // resumable, and no resonance or back-reaction makes a mode grow
  kAccuratePhase,  // the fermions' phase is right, and with it their production
};

/// The step divided by its limit, for the mode that sets the limit.
struct StepRatio {
  double ratio = 0;
  std::string_view cause{};

  bool exceeds_limit() const { return !(ratio <= 1); }
};

/// The limits of a run's step. Steps are on the run's clock. Nothing here communicates.
class StepLimits {
 public:
  /// `gauge_z` has Z_A for each of the run's gauge groups.
  StepLimits(const Settings& settings, const std::vector<double>& gauge_z);

  /// Of the run's own step.
  StepRatio ratio(StepCriterion criterion, const FieldBounds& bounds) const;
  /// Of another step, with the substeps that it would get.
  StepRatio ratio(StepCriterion criterion, const FieldBounds& bounds, double step) const;
  /// All steps up to this one meet the criterion. 0 where none does.
  double longest(StepCriterion criterion, const FieldBounds& bounds) const;
  /// The fewest substeps with which the run's own step is safe, if any number makes it so.
  std::optional<int> substeps_needed(const FieldBounds& bounds) const;

  /// In the order of the sectors.
  std::vector<Oscillation> oscillations(const FieldBounds& bounds) const;

 private:
  StepRatio ratio(StepCriterion criterion, const FieldBounds& bounds, double step,
                  double substeps) const;
  double conformal(double step, const FieldBounds& bounds) const;

  Stepping stepping_;
  double spacing_;
  bool has_substeps_;
  std::vector<std::function<Oscillation(const FieldBounds&, double)>> sectors_;
};

/// Z_A of each gauge group, nearly as the run finds it. It is 1 where the input has none, which the
/// check of the input reports.
std::vector<double> gauge_z_of(const Settings& settings, const JointPotential& potential);

/// The largest h |M| at which the fermions' phase is accurate, for the step h and their mass M.
double largest_phase_per_step(int order);

}  // namespace diracsea
