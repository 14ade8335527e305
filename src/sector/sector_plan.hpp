#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "sector/oscillation.hpp"
#include "sector/sector.hpp"
#include "sector/work.hpp"

namespace diracsea {

/// Bytes on the busiest rank.
struct SectorMemory {
  double held = 0;      // throughout the run
  double work = 0;      // beyond that while it starts or measures; sectors take turns
  double snapshot = 0;  // its fields of a snapshot
};

/// What a sector will cost, and how to build it. It follows from the input alone, and making one
/// allocates no field and does not communicate.
struct SectorPlan {
  std::string name;
  std::string description{};  // a line for the log and for `check`, or nothing
  std::vector<std::string> hints{};

  std::function<SectorMemory(const Layout&)> memory = [](const Layout&) { return SectorMemory{}; };
  double state_bytes = 0;  // in a checkpoint
  std::function<SectorWork(const Layout&)> work = [](const Layout&) { return SectorWork{}; };
  Index members = 0;           // that it deals out among the ranks which share a block
  bool only_observes = false;  // the trajectory must be the same without it
  int series_columns = 0;
  int spectra_columns = 0;

  /// Its fastest mode under a step of this conformal length. Empty if it has none of its own.
  std::function<Oscillation(const FieldBounds&, double step)> fastest{};

  /// Allocates the sector with all fields zero. Must not communicate.
  std::function<std::unique_ptr<Sector>(const SectorContext&)> build{};
};

}  // namespace diracsea
