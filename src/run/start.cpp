#include "run/start.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/error.hpp"
#include "fermion/observables/observables.hpp"
#include "fermion/starts/start.hpp"
#include "scalar/starts/start.hpp"
#include "scalar/starts/start_file.hpp"

namespace diracsea {
namespace {

/// Runs `work` on all ranks, and puts the key and its place before the message of an InputError.
void together_at(const Communicator& ranks, const RunInput& input, const std::string& key,
                 const std::function<void()>& work) {
  try {
    ranks.together(work);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}{}: {}", input.prefix_for(key), key, error.what()));
  }
}

ScalarState scalar_start(const System& system, const RunInput& input,
                         const Extensions& extensions) {
  const Settings& settings = input.settings;
  const ProcessGrid& grid = system.grid();
  ScalarState state(settings.scalar.components(), grid.block().sites());
  for (Index number = 0; number < std::ssize(settings.scalar_start); ++number) {
    const ScalarStart& term = settings.scalar_start[number];
    const std::string key = fmt::format("scalar.initial.{}", number);
    if (const auto* const file = std::get_if<FileStart>(&term)) {
      together_at(grid.all(), input, key + ".path",
                  [&] { add_start_file(file->path, "phi", grid.geometry(), grid.block(), state); });
    } else if (const auto* const custom = std::get_if<CustomStart>(&term)) {
      together_at(grid.all(), input, key, [&] { extensions.apply_start(*custom, system, state); });
    } else {
      add_scalar_start(term, number, grid, system.potential(), settings.seed, state);
    }
  }
  return state;
}

}  // namespace

void start_system(System& system, const RunInput& input, const Extensions& extensions, Log& log) {
  system.grid().all().together([&] {
    if (input.missing_files.empty()) return;
    throw InputError(fmt::format("{}", fmt::join(input.missing_files, "\n")));
  });
  system.restore(scalar_start(system, input, extensions), 0);
  if (system.ensemble() == nullptr) return;
  const Settings& settings = input.settings;
  const std::string remark = start_fermions(system, settings.fermion_start, settings.seed);
  if (!remark.empty()) log.line(remark);
  record_initial_noise(system, settings.fermion_start);
}

}  // namespace diracsea
