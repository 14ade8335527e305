#pragma once

#include <optional>
#include <vector>

#include "evolve/system.hpp"
#include "input/input.hpp"
#include "run/folder/resume.hpp"
#include "run/job.hpp"
#include "run/log/log.hpp"

namespace diracsea {

/// The fields of a run, ready for its next step. They come from its own newest checkpoint, or else
/// from the run that it branches from, or else from the input's `initial` terms.
///
/// Every refusal that needs the fields is made here, and nothing is written to the disk. A real
/// run, `check` and `--dry-run` all build this class, so they refuse the same starts.
struct RunStart {
  /// Collective. `resumed_folder` is where to look for checkpoints, or null for a new run.
  RunStart(const Communicator& ranks, const Job& job, const RunInput& input, const Layout& layout,
           const std::vector<SectorPlan>& sectors, const OutputFolder* resumed_folder, Log& log);

  ProcessGrid grid;
  System system;
  std::optional<Resumed> resumed;  // empty unless the run goes on from its own checkpoint
  Concerns concerns;               // about these first fields; the user has not seen them yet
};

}  // namespace diracsea
