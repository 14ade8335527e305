#pragma once

#include <optional>

namespace diracsea {

/// Particles are counted against the levels of mean(phi), or of phi(x), or not at all.
enum class ParticleLevels { kMean, kExact, kNone };

/// Intervals are in simulated time; 0 is never.
struct OutputSettings {
  double series_every = 1;
  double spectra_every = 0;
  double snapshots_every = 0;
  std::optional<double> oscillon_threshold;
  bool oscillon_catalogue = false;  // the input's `auto` is true where the start has oscillons
  bool oscillon_count = true;
  double oscillon_min_energy = 0;
  ParticleLevels particles = ParticleLevels::kMean;
  std::optional<bool> currents;  // empty: only for charged fermions
  bool chern_simons = false;
};

}  // namespace diracsea
