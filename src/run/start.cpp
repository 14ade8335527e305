#include "run/start.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/error.hpp"
#include "evolve/scalar_starts.hpp"
#include "fermion/observables/observables.hpp"
#include "fermion/starts/start.hpp"

namespace diracsea {
namespace {

/// Puts the place of its key before the message of a term that fails.
std::vector<ScalarState> placed_start(const System& system, const RunInput& input) {
  try {
    return start_scalars(input.settings, *make_joint_potential(input.settings.scalar), system.z(),
                         system.grid());
  } catch (const InputError& error) {
    throw InputError(input.prefix_for(std::string(error.key())) + error.what());
  }
}

}  // namespace

void start_system(System& system, const RunInput& input, const Extensions& /*extensions*/,
                  Log& log) {
  system.grid().all().together([&] {
    if (input.missing_files.empty()) return;
    throw InputError(fmt::format("{}", fmt::join(input.missing_files, "\n")));
  });
  system.restore(placed_start(system, input).front(), 0);
  if (system.ensemble() == nullptr) return;
  const Settings& settings = input.settings;
  const std::string remark = start_fermions(system, settings.fermion_start, settings.seed);
  if (!remark.empty()) log.line(remark);
  record_initial_noise(system, settings.fermion_start);
}

}  // namespace diracsea
