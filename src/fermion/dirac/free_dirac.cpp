#include "fermion/dirac/free_dirac.hpp"

#include <numeric>

namespace diracsea {
namespace {

constexpr double kRoundOff = 1e-11;

/// Particles in band +1, antiparticles in band -1.
double occupation(const FermionStart& start, const FreeMode& mode, int band, int helicity) {
  const double unpolarised =
      start.has_table()
          ? (band > 0 ? start.particles : start.antiparticles).at(mode.momentum)
          : fermi(mode.frequency - band * start.chemical_potential, start.temperature);
  return unpolarised * (1 + helicity * start.polarisation) / (1 + std::abs(start.polarisation));
}

}  // namespace

FreeDirac::FreeDirac(const ProcessGrid& grid, const FermionModel& model, Complex phi)
    : origin_(grid.block().origin),
      mass_(model.mass_at(phi)),
      zero_(kRoundOff / grid.geometry().spacing) {
  const double a = grid.geometry().spacing;
  for (int axis = 0; axis < 3; ++axis) {
    for (Index k = origin_[axis]; k < origin_[axis] + grid.block().extent[axis]; ++k) {
      const double angle = a * grid.geometry().momentum(axis, k, model.boundary);
      const double folded = std::min(std::abs(angle), std::numbers::pi - std::abs(angle));
      axes_[axis].push_back({std::sin(angle) / a, model.r() * (1 - std::cos(angle)) / a,
                             (model.is_wilson() ? angle : folded) / a});
    }
  }
}

Complex mean_field(const ProcessGrid& grid, const ScalarState& state) {
  std::array<double, 2> sums{};
  for (int c = 0; c < state.components; ++c) {
    sums[c] = static_cast<double>(std::accumulate(state.phi[c].begin(), state.phi[c].end(), 0.0L));
  }
  grid.domain().sum(sums);
  return Complex(sums[0], sums[1]) / static_cast<double>(grid.geometry().sites());
}

Complex starting_field(const ProcessGrid& grid, const ScalarState& state,
                       const FermionStart& start) {
  return start.vacuum == Vacuum::kFree ? 0 : mean_field(grid, state);
}

double fermi(double energy, double temperature) {
  if (temperature > 0) return 1 / (1 + std::exp(energy / temperature));
  if (std::abs(energy) < kRoundOff) return 0.5;
  return energy < 0 ? 1 : 0;
}

double filling(const FermionStart& start, const FreeMode& mode, int band, int helicity) {
  if (mode.frequency == 0) {
    return (occupation(start, mode, 1, helicity) + 1 - occupation(start, mode, -1, helicity)) / 2;
  }
  const double excited = occupation(start, mode, band, helicity);
  return band > 0 ? excited : 1 - excited;
}

}  // namespace diracsea
