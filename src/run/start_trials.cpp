#include "run/start_trials.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "evolve/step_limits/watch.hpp"
#include "fermion/sea/counterterms.hpp"
#include "run/planning/plan.hpp"
#include "run/start.hpp"

namespace diracsea {
namespace {

/// What the smallest run counts against the budget, since its set-up takes time too.
constexpr double kLeastTrialBytes = 1e6;

/// A plan with no fermion ensemble, which would take most of the memory and time of a trial. The
/// scalars keep their Z, and the step is still judged by the limits that the fermions set.
RunPlan plan_without_ensemble(const Settings& settings, int ranks) {
  Settings classical = settings;
  classical.fermions.enabled = false;
  RunPlan plan(classical, ranks);
  if (const std::optional<SectorPlan> watch = plan_step_watch(settings)) {
    std::ranges::replace(plan.sectors, watch->name, *watch, &SectorPlan::name);
  }
  SectorPlan& scalars = plan.sectors.front();
  scalars.build = [build = scalars.build, geometry = settings.geometry,
                   fermions = settings.fermions](const SectorContext& context) {
    std::unique_ptr<Sector> sector = build(context);
    auto& built = dynamic_cast<ScalarSector&>(*sector);
    built.fields().set_z(
        wave_function_renormalisation(geometry, fermions, built.potential().along(0)));
    return sector;
  };
  return plan;
}

}  // namespace

StartTrials::StartTrials(const Communicator& ranks, const Job& job, double budget, Log& log)
    : ranks_(ranks), job_(job), budget_(budget), log_(log) {}

void StartTrials::try_run(const RunInput& input, const OutputFolder& folder) {
  std::vector<std::filesystem::path> checkpoints;
  ranks_.together([&] {
    const bool may_resume = job_.command.existing == Existing::kResume;
    if (ranks_.is_root() && may_resume) checkpoints = folder.checkpoints();
  });
  const bool resumes = ranks_.any(!checkpoints.empty());

  Settings settings = input.settings;
  settings.parallel = {};  // that request is for the ranks of the real run
  // A new ensemble can lead to a refusal only through its energy in Friedmann's equation.
  const bool needs_ensemble =
      resumes || input.origin || settings.gravity.expansion == Expansion::kFriedmann;
  const RunPlan plan = needs_ensemble || !settings.has_fermions()
                           ? RunPlan(settings, ranks_.size())
                           : plan_without_ensemble(settings, ranks_.size());
  ++runs_;
  const double bytes = std::max(plan.held_bytes, kLeastTrialBytes);
  const bool fits_memory = std::isinf(budget_) || plan.rank_bytes < job_.memory.per_rank() / 2;
  if (bytes > budget_ || !fits_memory) {
    ++untried_;
    return;
  }
  budget_ -= bytes;

  Log log = log_.for_warnings_only();
  std::optional<RunStart> start;
  try {
    start.emplace(ranks_, job_, input, plan.layout, plan.sectors, resumes ? &folder : nullptr, log);
  } catch (const RunError&) {
    // A job that is running in the folder may have removed the checkpoints that were being read.
    bool have_changed = false;
    ranks_.together(
        [&] { have_changed = resumes && ranks_.is_root() && folder.checkpoints() != checkpoints; });
    if (ranks_.any(have_changed)) return;
    throw;
  }
  for (const auto& [subject, text] : start->concerns.warnings) {
    if (warned_of_.insert(subject).second) log.warning(text);
  }
  if (!start->concerns.reason_to_stop.empty() && start->system.steps() < plan.steps) {
    throw RunError(fmt::format("the run would stop again at t = {:g}: {}", start->system.time(),
                               start->concerns.reason_to_stop));
  }
}

std::string StartTrials::describe_untried() const {
  if (untried_ == 0) return "";
  return fmt::format(
      "the fields{} are too large to build here, so the start is not checked. The run may still "
      "refuse it: for a damaged checkpoint, a field or energy that is not finite, a step that is "
      "too long for the fields, a negative energy in Friedmann's equation, or too little memory.",
      runs_ == 1 ? "" : fmt::format(" of {} of the {} points", untried_, runs_));
}

}  // namespace diracsea
