#include "lattice/fft.hpp"
#include "lattice/shells.hpp"
#include "scalar/observables/observables.hpp"

namespace diracsea {
namespace {

/// The mean of |f_k|^2 over each shell of momenta, with f_k = V^(-1/2) integral of exp(-i k.x) f(x)
/// over the box of volume V. Overwrites `field`.
std::vector<double> shell_power(const ProcessGrid& grid, const MomentumShells& shells, Fft& fft,
                                ComplexField& field) {
  // Subtract the value at the origin before the transform, and add it back to the mode k = 0 after.
  // Otherwise the round-off of a large homogeneous part would swamp small fluctuations.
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

/// Sets `field` = of_phi * phi + of_pi * pi, for the scalar whose first real component is `first`.
void combine_into(ComplexField& field, const ScalarView& view, int first, bool is_complex,
                  double of_phi, double of_pi) {
  const RowShape& shape = view.phi.shape();
  shape.each_row([&](Index plane, Index row) {
    const double* phi = view.phi.row(first, plane, row);
    const double* pi = view.pi.row(first, plane, row);
    const auto value = [&](Index at) { return of_phi * phi[at] + of_pi * pi[at]; };
    Complex* out = &field[shape.site(plane, row)];
    for (Index x = 0; x < shape.length(); ++x) {
      out[x] = {value(x), is_complex ? value(shape.member_stride + x) : 0};
    }
  });
}

}  // namespace

double ScalarObservables::spectra_bytes(const Geometry& geometry, const Layout& layout) {
  return static_cast<double>(layout.block(geometry, 0).sites()) * (sizeof(Complex) + sizeof(int)) +
         Fft::bytes(geometry, layout);
}

void ScalarObservables::spectra(const ScalarView& view, Record& record) const {
  const ProcessGrid& grid = rows_.grid();
  const MomentumShells shells(grid);
  record.axes["scalar_k"] = shells.momenta();
  record.axes["scalar_modes"] = shells.modes();
  const double volume_factor = std::pow(view.scale_factor, grid.geometry().dims);
  Fft fft(grid);
  ComplexField work(grid.block().sites());
  int first = 0;
  for (const NamedField& field : rows_.fields()) {
    combine_into(work, view, first, field.representation.is_complex(), 1, view.drift);
    const std::vector<double> power = shell_power(grid, shells, fft, work);
    combine_into(work, view, first, field.representation.is_complex(), 0, view.velocity_scale);
    const std::vector<double> velocity_power = shell_power(grid, shells, fft, work);

    // An oscillator has <|phi_k|^2> = n / omega and <|d(phi_k)/dt|^2> = n omega. Solve these for n
    // and omega; the factor a^d makes n the number of quanta in a comoving mode.
    std::vector<double> occupation(shells.count());
    std::vector<double> frequency(shells.count());
    for (int bin = 0; bin < shells.count(); ++bin) {
      const double amplitude = std::sqrt(power[bin]);
      const double speed = std::sqrt(velocity_power[bin]);
      occupation[bin] = volume_factor * amplitude * speed;
      frequency[bin] = amplitude > 0 ? speed / amplitude : 0;
    }
    const std::string name = first == 0 ? "scalar" : field.name;
    record.spectra[name + "_power"] = {"scalar_k", power};
    record.spectra[name + "_occupation"] = {"scalar_k", occupation};
    record.spectra[name + "_frequency"] = {"scalar_k", frequency};
    first += field.components();
  }
}

}  // namespace diracsea
