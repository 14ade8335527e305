#pragma once

#include <filesystem>
#include <string>

#include "fermion/ensemble.hpp"
#include "io/results.hpp"
#include "io/shared_file.hpp"

// A checkpoint is the whole state of a run in global order, with its input and its results so far.
// Only the root holds those two.
namespace diracsea {

/// The state as System stores it. `ensemble` is null in a classical run.
struct StoredState {
  Index steps = 0;
  ScalarState scalar;
  Ensemble* ensemble = nullptr;
};

/// Collective; see `write_shared_file`.
void write_checkpoint(const std::filesystem::path& path, const ProcessGrid& grid,
                      const StoredState& state, double time, const std::string& input,
                      const Results& results);

/// Collective. Fills `state`, which must have the run's shape, and returns the results. Throws
/// DamagedFile, and then leaves `state` in no defined condition.
Results read_checkpoint(const std::filesystem::path& path, const ProcessGrid& grid,
                        StoredState& state);

/// The input of a checkpoint, read on this rank alone. Throws DamagedFile.
std::string checkpoint_input(const std::filesystem::path& path);

/// The size of the fields in a checkpoint. `plan` is null for a classical run.
double checkpoint_bytes(const Geometry& geometry, const ScalarModel& scalar,
                        const EnsemblePlan* plan);

}  // namespace diracsea
