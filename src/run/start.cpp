#include "run/start.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/error.hpp"
#include "evolve/scalar_starts.hpp"
#include "evolve/step_limits/watch.hpp"
#include "run/copies.hpp"
#include "run/folder/review.hpp"

namespace diracsea {
namespace {

/// If a term of the start fails, the message gains the file and line of its key.
std::vector<ScalarState> initial_scalars(const System& system, const RunInput& input) {
  try {
    return start_scalars(input.settings, system.scalars().potential(),
                         system.scalars().fields().z_of(0), system.grid());
  } catch (const InputError& error) {
    throw InputError(input.prefix_for(std::string(error.key())) + error.what());
  }
}

void start_from_input(System& system, const RunInput& input, Log& log) {
  int field = 0;
  for (const ScalarState& state : initial_scalars(system, input)) {
    system.scalars().set(field++, state);
  }
  equalise_copies(system);
  if (const auto text =
          unstable_at_start(input.settings, system.grid(), system.clock(), system.scalars())) {
    throw InputError(input.prefix_for("time.step") + "time.step: " + *text);
  }
  for (const std::string& remark : system.start()) log.line(remark);
}

void require_finite_energy(const System& system, const Record& row) {
  if (!system.grid().all().any(!std::isfinite(row.values.at("energy_total")))) return;
  throw RunError(fmt::format(
      "the energy is not finite at t = {:g}. Likely cause: the start is too large, or lies where "
      "the potential is not defined.",
      system.time()));
}

}  // namespace

RunStart::RunStart(const Communicator& ranks, const Job& job, const RunInput& input,
                   const Layout& layout, const std::vector<SectorPlan>& sectors,
                   const OutputFolder* resumed_folder, Log& log)
    : grid(ranks, input.settings.geometry, layout), system(grid, input.settings.stepping, sectors) {
  if (resumed_folder != nullptr) {
    resumed = resume_system(system, *resumed_folder, input, log);
    if (resumed) {
      system.review_state(concerns);
      return;
    }
    log.line("there is no checkpoint, so the run starts afresh");
  }
  ranks.together([&] { require_start_files(input); });
  if (input.origin) {
    job.first_run.start(system, log);
  } else {
    start_from_input(system, input, log);
  }

  system.review_state(concerns);
  if (!concerns.reason_to_stop.empty()) {
    const std::string from = input.origin ? " from " + input.origin->checkpoint.string() : "";
    throw InputError(fmt::format("{}the run cannot begin{}: {}", input.prefix_for("time.step"),
                                 from, concerns.reason_to_stop));
  }
  Record row = system.series();
  require_finite_energy(system, row);
  // A program's own observable may throw, for instance if it asks for a field that is not there.
  if (input.settings.output.series_every > 0) job.extensions.measure(system, row);
}

}  // namespace diracsea
