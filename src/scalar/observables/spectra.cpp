#include <algorithm>
#include <cmath>
#include <functional>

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

/// Sets `field` to the modulus of the doublet at `first`, or to its time derivative.
void modulus_into(ComplexField& field, const ScalarView& view, int first, bool is_velocity) {
  const RowShape& shape = view.phi.shape();
  shape.each_row([&](Index plane, Index row) {
    for (Index x = 0; x < shape.length(); ++x) {
      double square = 0;
      double along = 0;
      for (int c = first; c < first + 4; ++c) {
        const double pi = view.pi.row(c, plane, row)[x];
        const double phi = view.phi.row(c, plane, row)[x] + view.drift * pi;
        square += phi * phi;
        along += phi * view.velocity_scale * pi;
      }
      const double modulus = std::sqrt(square);
      field[shape.site(plane, row) + x] = !is_velocity  ? modulus
                                          : modulus > 0 ? along / modulus
                                                        : 0;
    }
  });
}

/// The power of a scalar and that of its velocity, in a form that no gauge transformation changes.
/// A charged field is taken in Coulomb gauge, and of one that feels SU(2) only the modulus. The two
/// entries of any other doublet add up.
std::array<std::vector<double>, 2> powers_of(const ProcessGrid& grid, const MomentumShells& shells,
                                             Fft& fft, const ScalarView& view, int first,
                                             const Representation& kind) {
  const bool is_coloured = view.is_gauged(first) && view.gauge->is_coloured(first);
  const Field angles =
      view.is_gauged(first) && !is_coloured ? view.gauge->coulomb_angles(first) : Field();
  const int entries = kind.is_doublet() && !is_coloured ? 2 : 1;
  ComplexField work(grid.block().sites());
  std::array<std::vector<double>, 2> powers;
  for (const bool is_velocity : {false, true}) {
    std::vector<double>& sum = powers[is_velocity ? 1 : 0];
    sum.resize(shells.count());
    for (int entry = 0; entry < entries; ++entry) {
      if (is_coloured) {
        modulus_into(work, view, first, is_velocity);
      } else {
        combine_into(work, view, first + 2 * entry, kind.is_complex(), is_velocity ? 0 : 1,
                     is_velocity ? view.velocity_scale : view.drift);
      }
      for (Index site = 0; site < std::ssize(angles); ++site) {
        work[site] *= std::polar(1.0, angles[site]);
      }
      std::ranges::transform(sum, shell_power(grid, shells, fft, work), sum.begin(), std::plus());
    }
  }
  return powers;
}

}  // namespace

void add_momentum_axes(const MomentumShells& shells, Record& record) {
  record.axes["scalar_k"] = shells.momenta();
  record.axes["scalar_modes"] = shells.modes();
}

double ScalarObservables::spectra_bytes(const Geometry& geometry, const Layout& layout) {
  return static_cast<double>(layout.block(geometry, 0).sites()) * (sizeof(Complex) + sizeof(int)) +
         Fft::bytes(geometry, layout);
}

void ScalarObservables::spectra(const ScalarView& view, Record& record) const {
  const ProcessGrid& grid = rows_.grid();
  const MomentumShells shells(grid);
  add_momentum_axes(shells, record);
  const double volume_factor = std::pow(view.scale_factor, grid.geometry().dims);
  Fft fft(grid);
  int first = 0;
  for (const NamedField& field : rows_.fields()) {
    const auto [power, velocity_power] =
        powers_of(grid, shells, fft, view, first, field.representation);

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
