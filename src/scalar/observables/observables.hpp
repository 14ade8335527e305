#pragma once

#include <vector>

#include "base/record.hpp"
#include "lattice/process_grid.hpp"
#include "potential/potential.hpp"

// Observables of the scalar. All are collective over `grid.domain()`, and every rank gets the whole
// result.
namespace diracsea {

/// An oscillon is a connected region whose energy density lies above the threshold.
struct OscillonSearch {
  double threshold = 0;
  bool catalogue = false;
};

struct Oscillon {
  Point position{};  // the centroid, inside the box
  Index sites = 0;
  double radius = 0;  // of a ball of the same volume
  double energy = 0;  // on its sites, above the potential's minimum
};

struct ScalarSeries {
  double derivative_energy = 0;     // kinetic plus gradient, per volume
  std::vector<Oscillon> oscillons;  // empty unless the catalogue was asked for
};

/// Fills `record.values`: `phi_mean`, `phi_variance`, `energy_scalar`, `oscillon_sites` and
/// `oscillon_count`; `wall_area` for a real field; `phi_mean_imag` and, in two or three dimensions,
/// `string_length` for a complex one.
ScalarSeries measure_scalar_series(const ProcessGrid& grid, const Potential& potential,
                                   const ScalarState& state, const OscillonSearch& search,
                                   Record& record);

/// Energy densities on this rank's block.
struct ScalarEnergyDensity {
  Field total;
  Field derivative;  // kinetic plus gradient
};

ScalarEnergyDensity scalar_energy_density(const ProcessGrid& grid, const Potential& potential,
                                          const ScalarState& state);

/// Fills `record.axes` with `scalar_k` and `scalar_modes`, and `record.arrays` with `scalar_power`,
/// `scalar_occupation` and `scalar_frequency`.
void measure_scalar_spectra(const ProcessGrid& grid, const ScalarState& state, Record& record);

}  // namespace diracsea
