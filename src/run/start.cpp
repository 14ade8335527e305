#include "run/start.hpp"

#include <fmt/format.h>

#include <set>

#include "base/error.hpp"
#include "initial/fermions.hpp"
#include "initial/scalar.hpp"
#include "io/start_file.hpp"
#include "measure/fermions.hpp"

namespace diracsea {
namespace {

/// Runs `work`, and puts the place of a term of the start before the message of its InputError.
void at_start_term(const RunInput& input, Index number, const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    const bool is_file = std::holds_alternative<FileStart>(input.settings.scalar_start[number]);
    const std::string key = fmt::format("scalar.initial.{}{}", number, is_file ? ".path" : "");
    throw InputError(fmt::format("{}: {}: {}", input.places.at(key), key, error.what()));
  }
}

ScalarState scalar_start(const System& system, const RunInput& input,
                         const Extensions& extensions) {
  const Settings& settings = input.settings;
  const ProcessGrid& grid = system.grid();
  ScalarState state(settings.scalar.components(), grid.block().sites());
  for (Index number = 0; number < std::ssize(settings.scalar_start); ++number) {
    const ScalarStart& term = settings.scalar_start[number];
    at_start_term(input, number, [&] {
      if (const auto* const file = std::get_if<FileStart>(&term)) {
        grid.all().together(
            [&] { add_start_file(file->path, grid.geometry(), grid.block(), state); });
      } else if (const auto* const custom = std::get_if<CustomStart>(&term)) {
        grid.all().together([&] { extensions.apply_start(*custom, system, state); });
      } else {
        add_scalar_start(term, number, grid, system.potential(), settings.seed, state);
      }
    });
  }
  return state;
}

}  // namespace

void start_system(System& system, const RunInput& input, const Extensions& extensions, Log& log) {
  system.restore(scalar_start(system, input, extensions), 0);
  if (system.ensemble() == nullptr) return;
  const Settings& settings = input.settings;
  const std::string remark = start_fermions(system, settings.fermion_start, settings.seed);
  if (!remark.empty()) log.line(remark);
  record_initial_noise(system, settings.fermion_start);
}

void check_starts(const Input& input) {
  std::set<std::tuple<std::filesystem::path, int, Coord, int>> files_read;
  for (Index point = 0; point < input.points(); ++point) {
    const RunInput run = input.point(point);
    const Geometry& geometry = run.settings.geometry;
    const int components = run.settings.scalar.components();
    for (Index number = 0; number < std::ssize(run.settings.scalar_start); ++number) {
      const ScalarStart& term = run.settings.scalar_start[number];
      at_start_term(run, number, [&] {
        const auto* const file = std::get_if<FileStart>(&term);
        if (file != nullptr &&
            files_read.emplace(file->path, geometry.dims, geometry.size, components).second) {
          check_start_file(file->path, geometry, components);
        }
      });
    }
  }
}

std::vector<std::filesystem::path> start_files(const Settings& settings) {
  std::vector<std::filesystem::path> files;
  for (const ScalarStart& term : settings.scalar_start) {
    if (const auto* const file = std::get_if<FileStart>(&term)) files.push_back(file->path);
  }
  return files;
}

}  // namespace diracsea
