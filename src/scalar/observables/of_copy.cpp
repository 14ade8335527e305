#include <algorithm>

#include "scalar/observables/observables.hpp"

namespace diracsea {
namespace {

/// A copy of phi in arrays like the time loop's, with its potential.
class CopiedScalar final : public JointPotential {
 public:
  CopiedScalar(const ProcessGrid& grid, const Potential& potential, const ScalarState& state,
               const OscillonSearch& search)
      : potential_(potential),
        phi_(grid.block(), grid.geometry().dims, 1, state.components),
        pi_(grid.block(), grid.geometry().dims, 1, state.components),
        observables(grid, {{"phi", state.components == 2}}, *this, search) {
    for (int c = 0; c < state.components; ++c) {
      phi_.fill(c, 0, [&](Index site) { return state.phi[c][site]; });
      pi_.fill(c, 0, [&](Index site) { return state.pi[c][site]; });
    }
  }

  ScalarView view() const { return {phi_, pi_}; }

  double kick(const FieldsSpan&, const PotentialKick&) const override { return 0; }
  void add_values(const FieldsSpan& span, double, double* out) const override {
    for (Index x = 0; x < span.count; ++x) {
      out[x] +=
          potential_.value({span.phi[x], potential_.is_complex() ? span.phi[span.stride + x] : 0});
    }
  }
  double curvature(int, std::span<const double> values, double) const override {
    return potential_.curvature(values[0]);
  }
  const Potential& along(int) const override { return potential_; }

 private:
  const Potential& potential_;
  RowArray<double> phi_;
  RowArray<double> pi_;

 public:
  ScalarObservables observables;
};

}  // namespace

ScalarSeries measure_scalar_series(const ProcessGrid& grid, const Potential& potential,
                                   const ScalarState& state, const OscillonSearch& search,
                                   Record& record) {
  CopiedScalar copy(grid, potential, state, search);
  return copy.observables.series(copy.view(), record);
}

ScalarEnergyDensity scalar_energy_density(const ProcessGrid& grid, const Potential& potential,
                                          const ScalarState& state) {
  CopiedScalar copy(grid, potential, state, {0, false, false});
  return {copy.observables.snapshot(copy.view()).at("energy_scalar"),
          copy.observables.phi_derivative_energy(copy.view())};
}

void measure_scalar_spectra(const ProcessGrid& grid, const ScalarState& state, Record& record) {
  static const auto real = make_potential({false, QuarticPotential{}});
  static const auto complex = make_potential({true, QuarticPotential{}});
  const CopiedScalar copy(grid, state.components == 2 ? *complex : *real, state, {0, false, false});
  copy.observables.spectra(copy.view(), record);
}

}  // namespace diracsea
