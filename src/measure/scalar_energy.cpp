#include "measure/scalar_energy.hpp"

#include <algorithm>

#include "measure/scalar.hpp"

namespace diracsea {
namespace {

/// Adds one component's kinetic energy and the mean of its forward and backward links' energies.
template <int kDims>
void add_derivative_energy(const GhostedField& field, const double* pi, const SiteRow& row,
                           double spacing, double* __restrict energy) {
  const double* phi = &field[field.place(row.start)];
  const Coord stride{field.stride(0), field.stride(1), field.stride(2)};
  const double link_weight = 1 / (4 * spacing * spacing);
  const Index length = row.length;
  for (Index i = 0; i < length; ++i) {
    double links = 0;
    for (int axis = 0; axis < kDims; ++axis) {
      const double forward = phi[i + stride[axis]] - phi[i];
      const double backward = phi[i] - phi[i - stride[axis]];
      links += forward * forward + backward * backward;
    }
    energy[i] += pi[i] * pi[i] / 2 + link_weight * links;
  }
}

}  // namespace

EnergyRows::EnergyRows(const ProcessGrid& grid, const Potential& potential,
                       const ScalarState& state)
    : geometry_(grid.geometry()),
      potential_(potential),
      state_(state),
      row_state_(state.components, grid.block().extent[geometry_.dims - 1]),
      total_(row_state_.phi[0].size()),
      derivative_(total_.size()) {
  for (int c = 0; c < state.components; ++c) phi_.emplace_back(grid, state.phi[c]);
}

void EnergyRows::evaluate(const SiteRow& row) {
  constexpr std::array kByDims{add_derivative_energy<1>, add_derivative_energy<2>,
                               add_derivative_energy<3>};
  std::ranges::fill(derivative_, 0.0);
  for (int c = 0; c < state_.components; ++c) {
    kByDims[geometry_.dims - 1](phi_[c], &state_.pi[c][row.site], row, geometry_.spacing,
                                derivative_.data());
    std::copy_n(&phi_[c][phi_[c].place(row.start)], row.length, row_state_.phi[c].begin());
  }
  total_ = derivative_;
  potential_.add_values(row_state_, total_);
}

ScalarEnergyDensity scalar_energy_density(const ProcessGrid& grid, const Potential& potential,
                                          const ScalarState& state) {
  ScalarEnergyDensity density{Field(grid.block().sites()), Field(grid.block().sites())};
  EnergyRows energy(grid, potential, state);
  for_each_row(grid, [&](const SiteRow& row) {
    energy.evaluate(row);
    std::ranges::copy(energy.total(), density.total.begin() + row.site);
    std::ranges::copy(energy.derivative(), density.derivative.begin() + row.site);
  });
  return density;
}

}  // namespace diracsea
