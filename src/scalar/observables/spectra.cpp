#include "lattice/fft.hpp"
#include "lattice/shells.hpp"
#include "scalar/observables/observables.hpp"

namespace diracsea {
namespace {

/// Each shell's mean of |f_k|^2, where f_k is the integral of exp(-i k x) f over sqrt(volume).
std::vector<double> shell_power(const ProcessGrid& grid, const MomentumShells& shells, Fft& fft,
                                ComplexField& field) {
  // A constant goes past the transform, which would leak its round-off into the other modes.
  const bool has_origin = grid.domain().is_root();
  std::vector<double> constant{field.front().real(), field.front().imag()};
  grid.domain().broadcast(constant);
  const Complex offset(constant[0], constant[1]);
  for (Complex& value : field) value -= offset;
  fft.forward(field);
  if (has_origin) field.front() += offset * std::sqrt(static_cast<double>(grid.geometry().sites()));

  std::vector<double> power(shells.count());
  for (Index k = 0; k < std::ssize(field); ++k) power[shells.bin(k)] += std::norm(field[k]);
  grid.domain().sum(power);
  const double cell_volume = grid.geometry().cell_volume();
  for (int bin = 0; bin < shells.count(); ++bin) power[bin] *= cell_volume / shells.modes()[bin];
  return power;
}

}  // namespace

void measure_scalar_spectra(const ProcessGrid& grid, const ScalarState& state, Record& record) {
  const MomentumShells shells(grid);
  Fft fft(grid);
  ComplexField field(grid.block().sites());
  for (Index site = 0; site < std::ssize(field); ++site) field[site] = state.phi_at(site);
  const std::vector<double> power = shell_power(grid, shells, fft, field);
  for (Index site = 0; site < std::ssize(field); ++site) field[site] = state.pi_at(site);
  const std::vector<double> velocity_power = shell_power(grid, shells, fft, field);

  std::vector<double> occupation(shells.count());
  std::vector<double> frequency(shells.count());
  for (int bin = 0; bin < shells.count(); ++bin) {
    const double amplitude = std::sqrt(power[bin]);
    const double speed = std::sqrt(velocity_power[bin]);
    occupation[bin] = amplitude * speed;
    frequency[bin] = amplitude > 0 ? speed / amplitude : 0;
  }
  record.axes["scalar_k"] = shells.momenta();
  record.axes["scalar_modes"] = shells.modes();
  record.arrays["scalar_power"] = power;
  record.arrays["scalar_occupation"] = occupation;
  record.arrays["scalar_frequency"] = frequency;
}

}  // namespace diracsea
