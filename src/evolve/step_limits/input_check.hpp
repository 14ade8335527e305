#pragma once

#include <map>
#include <string>

#include "config/report.hpp"
#include "evolve/settings.hpp"
#include "evolve/step_limits/scalar_masses.hpp"

namespace diracsea {

/// What the input alone shows of the step, at the run's first moment. The fields are the start's
/// homogeneous background. Where that is unknown, as in a branch, all fields count as massless.
struct StepVerdict {
  std::string refusal;
  std::map<std::string, std::string> warnings;  // by the subjects below
  double phase_ratio = 0;                       // of StepCriterion::kAccuratePhase
};

inline constexpr const char* kUnsafeSubject = "unsafe step";
inline constexpr const char* kPhaseSubject = "phase";
inline constexpr const char* kHubbleSubject = "hubble";

/// `scale_factor` is 1 except in a branch.
StepVerdict judge_step_by_input(const Settings& settings, const ScalarMasses& masses,
                                double scale_factor);

/// Adds that verdict to the report, and warns of a potential that no step resolves.
void check_step(const Settings& settings, const ScalarMasses& masses, double scale_factor,
                config::Report& report);

}  // namespace diracsea
