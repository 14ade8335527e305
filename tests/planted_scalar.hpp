#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <functional>
#include <memory>
#include <vector>

#include "layouts.hpp"
#include "scalar/keys.hpp"
#include "scalar/observables/observables.hpp"
#include "scalar/starts/noise.hpp"
#include "scalar/starts/oscillons.hpp"
#include "scalar/starts/vortices.hpp"
#include "scalar/starts/walls.hpp"
#include "scalar/starts/waves.hpp"

namespace diracsea {

inline void on_every_grid(const Geometry& geometry,
                          const std::function<void(const ProcessGrid&)>& test) {
  for (const Layout& layout : every_layout(geometry)) {
    SCOPED_TRACE(fmt::format("size {}x{}x{} in {}x{}x{} blocks", geometry.size[0], geometry.size[1],
                             geometry.size[2], layout.domain[0], layout.domain[1],
                             layout.domain[2]));
    test(ProcessGrid(Communicator::world(), geometry, layout));
  }
}

/// The whole lattice on this rank.
inline ProcessGrid lone_grid(const Geometry& geometry) {
  return {Communicator::self(), geometry, Layout{}};
}

/// Checks term `number` of phi's start, and adds it.
inline void add_scalar_start(const ScalarStart& term, Index number, const ProcessGrid& grid,
                             const Potential& potential, std::uint64_t seed, ScalarState& state) {
  const NamedField phi{"phi", state.components == 2};
  const TermContext context{term_key(phi, number), phi, grid.geometry(), potential};
  term.check(context);
  term.add(context, {grid, Random(seed, Stream::kScalarStart, number), state});
}

/// A scalar in the paper's double well, or in another potential, with its start.
struct PlantedScalar {
  static constexpr double kVev = std::numbers::sqrt2 / 2;
  static constexpr double kMass = std::numbers::sqrt2 / 2;
  static constexpr double kVacuumEnergy = -1.0 / 32;
  static ScalarModel double_well(bool is_complex) {
    return {is_complex, QuarticPotential{-0.25, 3}};
  }

  PlantedScalar(const ProcessGrid& on, const std::vector<ScalarStart>& terms,
                const ScalarModel& model = double_well(false), std::uint64_t seed = 1)
      : grid(on), potential(make_potential(model)), state(model.components(), on.block().sites()) {
    for (Index i = 0; i < std::ssize(terms); ++i) {
      add_scalar_start(terms[i], i, grid, *potential, seed, state);
    }
  }

  std::map<std::string, double> series(std::optional<double> threshold = {}) const {
    Record record;
    measure_scalar_series(grid, *potential, state, {threshold, false}, record);
    return record.values;
  }
  std::vector<Oscillon> catalogue(std::optional<double> threshold = {}) const {
    Record record;
    return measure_scalar_series(grid, *potential, state, {threshold, true}, record).oscillons;
  }
  Record spectra() const {
    Record record;
    measure_scalar_spectra(grid, state, record);
    return record;
  }
  /// The total energy above the double well's vacuum.
  double energy() const {
    return (series().at("energy_scalar") - kVacuumEnergy) * grid.geometry().volume();
  }

  ProcessGrid grid;
  std::shared_ptr<const Potential> potential;
  ScalarState state;
};

}  // namespace diracsea
