#include <cmath>

#include "gauge/observables/observables.hpp"
#include "lattice/fft.hpp"
#include "lattice/shells.hpp"

namespace diracsea {

double u1_spectra_bytes(const Geometry& geometry, const Layout& layout, const GroupModel& model) {
  const double reals = 4 + (model.external.empty() ? 0 : geometry.dims);
  return static_cast<double>(layout.block(geometry, 0).sites()) *
             (reals * sizeof(double) + sizeof(int)) +
         Fft::bytes(geometry, layout);
}

// Each power is the mean over a shell of the sum over components of |f_k|^2, normalised as the
// scalars' is. With the lattice momenta q = (2 / dx) sin(p dx / 2), and with A_j transformed about
// the middles of its links, each plane (i, j, k) gives
//
//     B_k = i (q_i A_j - q_j A_i),      and 2 q_k Im(conj(A_i) A_j) of the helicity conj(A).B
void measure_u1_spectra(const GaugeField& u1, double scale_factor, Record& row) {
  const ProcessGrid& grid = u1.grid();
  const Geometry& geometry = grid.geometry();
  const MomentumShells shells(grid);
  Fft fft(grid);
  std::vector<ComplexField> modes(geometry.dims > 1 ? 2 : 1);
  for (ComplexField& field : modes) field.resize(grid.block().sites());
  const auto transform = [&](const RowArray<double>& array, int axis, ComplexField& field) {
    array.read(0, axis, [&](Index site, double value) { field[site] = value; });
    fft.forward(field);
  };
  const auto report = [&](const std::string& name, std::vector<double> sums, double factor) {
    grid.domain().sum(sums);
    for (int bin = 0; bin < shells.count(); ++bin) {
      sums[bin] *= factor * geometry.cell_volume() / shells.modes()[bin];
    }
    row.spectra[name] = {"scalar_k", std::move(sums)};
  };

  std::vector<double> electric(shells.count());
  for (int axis = 0; axis < geometry.dims; ++axis) {
    transform(u1.momenta(), axis, modes[0]);
    for (Index k = 0; k < std::ssize(modes[0]); ++k) {
      electric[shells.bin(k)] += std::norm(modes[0][k]);
    }
  }
  report("u1_electric_power", electric, std::pow(u1.electric_unit() / scale_factor, 2));

  std::array<ComplexField, 3> half_steps;  // exp(-i p dx / 2)
  for (int axis = 0; axis < 3; ++axis) {
    for (Index k = 0; k < geometry.size[axis]; ++k) {
      half_steps[axis].push_back(
          std::polar(1.0, -geometry.momentum(axis, k) * geometry.spacing / 2));
    }
  }
  std::vector<double> magnetic(shells.count());
  std::vector<double> helicity(shells.count());
  for (int component = 0; component < planes_in(geometry.dims); ++component) {
    const Plane plane = plane_of(geometry.dims, component);
    transform(u1.links_now(), plane.i, modes[0]);
    transform(u1.links_now(), plane.j, modes[1]);
    for_each_site(grid.block(), [&](Index site, const Coord& k) {
      const auto q = [&](int axis) {
        return -2 * half_steps[axis][k[axis]].imag() / geometry.spacing;
      };
      const Complex a_i = modes[0][site] * half_steps[plane.i][k[plane.i]];
      const Complex a_j = modes[1][site] * half_steps[plane.j][k[plane.j]];
      magnetic[shells.bin(site)] += std::norm(q(plane.i) * a_j - q(plane.j) * a_i);
      helicity[shells.bin(site)] += 2 * q(plane.k) * (std::conj(a_i) * a_j).imag();
    });
  }
  report("u1_magnetic_power", magnetic, std::pow(scale_factor, -4));
  if (geometry.dims == 3) report("u1_helicity_power", helicity, std::pow(scale_factor, -3));
}

}  // namespace diracsea
