#include "run/start.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/error.hpp"
#include "evolve/scalar_starts.hpp"
#include "evolve/step_limits/watch.hpp"
#include "run/copies.hpp"

namespace diracsea {
namespace {

/// Puts the place of its key before the message of a term that fails.
std::vector<ScalarState> placed_start(const System& system, const RunInput& input) {
  try {
    return start_scalars(input.settings, system.scalars().potential(),
                         system.scalars().fields().z_of(0), system.grid());
  } catch (const InputError& error) {
    throw InputError(input.prefix_for(std::string(error.key())) + error.what());
  }
}

}  // namespace

void start_system(System& system, const RunInput& input, const FirstRun& first_run, Log& log) {
  system.grid().all().together([&] {
    if (input.missing_files.empty()) return;
    throw InputError(fmt::format("{}", fmt::join(input.missing_files, "\n")));
  });
  if (input.origin) return first_run.start(system, input, log);
  int field = 0;
  for (const ScalarState& state : placed_start(system, input)) system.scalars().set(field++, state);
  equalise_copies(system);
  if (const auto text =
          unstable_at_start(input.settings, system.grid(), system.clock(), system.scalars())) {
    throw InputError(input.prefix_for("time.step") + "time.step: " + *text);
  }
  for (const std::string& remark : system.start()) log.line(remark);
}

}  // namespace diracsea
