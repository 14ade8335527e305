#include "fermion/dirac/free_dirac.hpp"

#include "fermion/sea/stepped_energy.hpp"

namespace diracsea {
namespace {

constexpr double kRoundOff = 1e-11;

/// The Fermi function. A level right at a sharp Fermi surface is half filled.
double fermi(double energy, double fermi_level, double temperature) {
  const double excess = energy - fermi_level;
  if (temperature > 0) return 1 / (1 + std::exp(excess / temperature));
  if (std::abs(excess) <= kRoundOff * energy) return 0.5;
  return excess < 0 ? 1 : 0;
}

/// Particles in band +1, antiparticles in band -1.
double occupation(const FermionStart& start, const FreeMode& mode, int band, int helicity) {
  const double energy =
      std::sqrt(std::max(mode.frequency * mode.frequency + mode.matching_loss, 0.0));
  const double unpolarised =
      start.has_table() ? (band > 0 ? start.particles : start.antiparticles).at(mode.momentum)
                        : fermi(energy, band * start.chemical_potential, start.temperature);
  return unpolarised * (1 + helicity * start.polarisation) / (1 + std::abs(start.polarisation));
}

}  // namespace

FreeDirac::FreeDirac(const ProcessGrid& grid, const FermionModel& model, ConstantMass mass,
                     const Point& shift)
    : origin_(grid.block().origin), mass_(mass), zero_(kRoundOff / grid.geometry().spacing) {
  const double dx = grid.geometry().spacing;
  for (int axis = 0; axis < 3; ++axis) {
    for (Index k = origin_[axis]; k < origin_[axis] + grid.block().extent[axis]; ++k) {
      double angle = dx * (grid.geometry().momentum(axis, k, model.boundary) - shift[axis]);
      if (shift[axis] != 0) angle = std::remainder(angle, 2 * std::numbers::pi);
      const double folded = std::min(std::abs(angle), std::numbers::pi - std::abs(angle));
      const double sine = folded < kRoundOff ? 0 : std::sin(angle);
      axes_[axis].push_back({sine / dx, model.r() * (1 - std::cos(angle)) / dx,
                             (model.is_wilson() ? angle : folded) / dx});
    }
  }
}

double energy_after_quench(const FreeMode& before, const FreeMode& after, double step) {
  if (before.frequency == 0 || after.frequency == 0) return 0;
  const double momentum2 = after.frequency * after.frequency - FreeDirac::square(after.mass);
  const double overlap = momentum2 + (std::conj(before.mass) * after.mass).real();
  const SteppedEnergy conserved{step, SteppedEnergy::Kind::kEnergy};
  return overlap / before.frequency * (1 + conserved(after.frequency).excess / after.frequency);
}

double filling(const FermionStart& start, const FreeMode& mode, int band, int helicity) {
  if (mode.frequency == 0) {
    return (occupation(start, mode, 1, helicity) + 1 - occupation(start, mode, -1, helicity)) / 2;
  }
  const double excited = occupation(start, mode, band, helicity);
  return band > 0 ? excited : 1 - excited;
}

}  // namespace diracsea
