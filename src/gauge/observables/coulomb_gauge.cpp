#include "gauge/observables/coulomb_gauge.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>

#include "gauge/gauss_law.hpp"
#include "lattice/fft.hpp"

namespace diracsea {

void solve_poisson(const ProcessGrid& grid, ComplexField& source) {
  const Geometry& geometry = grid.geometry();
  std::array<Field, 3> squares;
  for (int axis = 0; axis < 3; ++axis) {
    for (Index k = 0; k < geometry.size[axis]; ++k) {
      const double sine = 2 * std::sin(geometry.momentum(axis, k) * geometry.spacing / 2);
      squares[axis].push_back(sine * sine);
    }
  }
  Fft fft(grid);
  fft.forward(source);
  for_each_site(grid.block(), [&](Index site, const Coord& k) {
    const double square = squares[0][k[0]] + squares[1][k[1]] + squares[2][k[2]];
    source[site] = square > 0 ? source[site] / square : 0;
  });
  fft.backward(source);
}

// Laplacian(chi) = div A
LongitudinalPart longitudinal_part(const GaugeField& u1) {
  const ProcessGrid& grid = u1.grid();
  const Geometry& geometry = grid.geometry();
  std::optional<HaloArray<double>> with_external;
  if (u1.outside().has_external()) {
    with_external.emplace(grid, geometry.dims, 1, Boundary::kPeriodic);
    std::ranges::copy(u1.links_now().values(), with_external->values().begin());
    u1.outside().add_external(u1.time(), 1, *with_external);
    with_external->exchange();
  }
  const HaloArray<double>& potential = with_external ? *with_external : u1.links_now();
  LongitudinalPart part;
  for (int axis = 0; axis < geometry.dims; ++axis) {
    potential.read(0, axis, [&](Index, double value) { part.mean[axis] += value; });
    part.mean[axis] /= static_cast<double>(geometry.sites());
  }
  grid.domain().sum(part.mean);

  ComplexField chi(grid.block().sites());
  {
    RowArray<double> divergence(grid.block(), geometry.dims, 1);
    add_divergence(u1, potential, -geometry.spacing, divergence);
    divergence.read(0, 0, [&](Index site, double value) { chi[site] = value; });
  }
  solve_poisson(grid, chi);
  part.chi.reserve(chi.size());
  for (const Complex value : chi) part.chi.push_back(value.real());
  return part;
}

Field angles_to_coulomb_gauge(const GaugeField& u1, double charge) {
  const Geometry& geometry = u1.grid().geometry();
  const double generator = u1.model().coupling * charge;
  LongitudinalPart part = longitudinal_part(u1);
  Point per_site{};
  for (int axis = 0; axis < geometry.dims; ++axis) {
    constexpr double kTurn = 2 * std::numbers::pi;
    // The small offset keeps round-off from deciding a case of exactly half a turn.
    const double turns =
        std::round(generator * part.mean[axis] * geometry.length(axis) / kTurn + 1e-9);
    per_site[axis] = kTurn * turns / static_cast<double>(geometry.size[axis]);
  }
  for_each_site(u1.grid().block(), [&](Index site, const Coord& x) {
    double& angle = part.chi[site];
    angle *= -generator;
    for (int axis = 0; axis < 3; ++axis) angle -= per_site[axis] * static_cast<double>(x[axis]);
  });
  return std::move(part.chi);
}

}  // namespace diracsea
