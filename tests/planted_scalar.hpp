#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <functional>
#include <memory>
#include <vector>

#include "layouts.hpp"
#include "real_or_complex.hpp"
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
  const NamedField phi{"phi", real_or_complex(state.components == 2)};
  const TermContext context{term_key(phi, number), phi, grid.geometry(), potential};
  term.check(context);
  term.add(context, {grid, Random(seed, Stream::kScalarStart, number), state});
}

/// Scalars in arrays like the time loop's, with their observables.
struct ObservedScalars {
  ObservedScalars(const ProcessGrid& grid, const ScalarModel& model,
                  const JointPotential& potential, const std::vector<ScalarState>& states,
                  const OscillonSearch& search = {})
      : phi(grid.block(), grid.geometry().dims, 1, model.all_components()),
        pi(grid.block(), grid.geometry().dims, 1, model.all_components()),
        observables(grid, model.fields(), potential, search) {
    Index member = 0;
    for (const ScalarState& state : states) {
      for (int c = 0; c < state.components; ++c, ++member) {
        phi.fill(member, 0, [&](Index site) { return state.phi[c][site]; });
        pi.fill(member, 0, [&](Index site) { return state.pi[c][site]; });
      }
    }
  }

  ScalarSeries series(Record& record) { return observables.series({phi, pi}, record); }

  RowArray<double> phi;
  RowArray<double> pi;
  ScalarObservables observables;
};

/// A scalar in the paper's double well, or in another potential, with its start.
struct PlantedScalar {
  static constexpr double kVev = std::numbers::sqrt2 / 2;
  static constexpr double kMass = std::numbers::sqrt2 / 2;
  static constexpr double kVacuumEnergy = -1.0 / 32;
  static ScalarModel double_well(bool is_complex) {
    return {real_or_complex(is_complex), QuarticPotential{-0.25, 3}};
  }

  PlantedScalar(const ProcessGrid& on, const std::vector<ScalarStart>& terms,
                const ScalarModel& in = double_well(false), std::uint64_t seed = 1)
      : grid(on),
        model(in),
        joint(make_joint_potential(model)),
        potential(joint, &joint->along(0)),
        state(model.components(), on.block().sites()) {
    for (Index i = 0; i < std::ssize(terms); ++i) {
      add_scalar_start(terms[i], i, grid, *potential, seed, state);
    }
  }

  ObservedScalars observed(const OscillonSearch& search = {}) const {
    return {grid, model, *joint, {state}, search};
  }
  std::map<std::string, double> series(std::optional<double> threshold = {}) const {
    Record record;
    observed({threshold, false}).series(record);
    return record.values;
  }
  std::vector<Oscillon> catalogue(std::optional<double> threshold = {}) const {
    Record record;
    return observed({threshold, true}).series(record).oscillons;
  }
  Record spectra() const {
    Record record;
    const ObservedScalars scalars = observed({0});
    scalars.observables.spectra({scalars.phi, scalars.pi}, record);
    return record;
  }
  /// The total energy above the double well's vacuum.
  double energy() const {
    return (series().at("energy_scalar") - kVacuumEnergy) * grid.geometry().volume();
  }

  ProcessGrid grid;
  ScalarModel model;
  std::shared_ptr<const JointPotential> joint;
  std::shared_ptr<const Potential> potential;
  ScalarState state;
};

}  // namespace diracsea
