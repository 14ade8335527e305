#include "scalar/observables/energy.hpp"

#include <algorithm>

#include "scalar/observables/observables.hpp"

namespace diracsea {

EnergyRows::EnergyRows(const ProcessGrid& grid, const Potential& potential,
                       const ScalarState& state)
    : geometry_(grid.geometry()),
      potential_(potential),
      state_(state),
      row_state_(state.components, grid.block().extent[geometry_.dims - 1]),
      density_(row_state_.phi[0].size()) {
  for (int c = 0; c < state.components; ++c) phi_.emplace_back(grid, state.phi[c]);
}

std::array<RowSums, 2> EnergyRows::begin_row(const SiteRow& row) {
  std::array<RowSums, 2> sums;
  std::ranges::fill(density_, 0.0);
  for (int c = 0; c < state_.components; ++c) {
    const GhostedField& field = phi_[c];
    const ComponentRow component{.phi = &field[field.place(row.start)],
                                 .pi = &state_.pi[c][row.site],
                                 .length = row.length,
                                 .dims = geometry_.dims,
                                 .stride = {field.stride(0), field.stride(1), field.stride(2)},
                                 .spacing = geometry_.spacing,
                                 .origin = state_.phi[c].front()};
    std::copy_n(component.phi, row.length, row_state_.phi[c].begin());
    sums[c] = sweep_component_row(component, density_.data());
  }
  return sums;
}

ScalarEnergyDensity scalar_energy_density(const ProcessGrid& grid, const Potential& potential,
                                          const ScalarState& state) {
  ScalarEnergyDensity density{Field(grid.block().sites()), Field(grid.block().sites())};
  EnergyRows energy(grid, potential, state);
  for_each_row(grid, [&](const SiteRow& row) {
    energy.begin_row(row);
    std::ranges::copy(energy.density(), density.derivative.begin() + row.site);
    energy.add_potential();
    std::ranges::copy(energy.density(), density.total.begin() + row.site);
  });
  return density;
}

}  // namespace diracsea
