#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "sector/oscillation.hpp"
#include "sector/sector.hpp"
#include "sector/work.hpp"

namespace diracsea {

/// The bytes that a sector needs on the rank with the largest block.
struct SectorMemory {
  double held = 0;      // throughout the run
  double work = 0;      // in addition, while it starts or measures, which one sector does at a time
  double snapshot = 0;  // in addition, while a snapshot is taken
};

/// What a sector will need, and how to build it. A plan follows from the input alone: making one
/// allocates no field and does not communicate.
struct SectorPlan {
  std::string name;
  std::string description{};  // a line for the log and for `check`, or nothing
  std::vector<std::string> hints{};

  std::function<SectorMemory(const Layout&)> memory = [](const Layout&) { return SectorMemory{}; };
  double state_bytes = 0;  // of its fields in a checkpoint, over the whole lattice
  std::function<Work(const Layout&)> step_work = [](const Layout&) { return Work{}; };
  Index members = 0;           // of its ensemble, which a layout may divide into shares
  bool only_observes = false;  // if so, the trajectory must be the same without this sector
  int series_columns = 0;
  int spectra_columns = 0;
  int snapshot_fields = 0;  // real fields that it adds to each snapshot

  /// Its fastest mode under a step of this conformal length. Empty if it has none of its own.
  std::function<Oscillation(const FieldBounds&, double step)> fastest{};

  /// Allocates the sector with all fields zero. Must not communicate.
  std::function<std::unique_ptr<Sector>(const SectorContext&)> build{};
};

}  // namespace diracsea
