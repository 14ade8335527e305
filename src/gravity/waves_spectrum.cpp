#include "gravity/waves_spectrum.hpp"

#include "gravity/waves_field.hpp"
#include "lattice/fft.hpp"

namespace diracsea {
namespace {

using ComplexVector = std::array<Complex, 3>;

/// The sum of |h_ij|^2 for h = P u P - P tr(P u) / 2, where P = 1 - v v^+ and |v| = 1. For a
/// traceless u, and with s = v^+ u v, that is
///
///     h = u - v (v^+ u - s v^+ / 2) - (u v) v^+ + s / 2
double projected_norm(const std::array<ComplexVector, 3>& u, const ComplexVector& v) {
  ComplexVector left{};
  ComplexVector right{};
  Complex half_s;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      left[i] += std::conj(v[j]) * u[j][i];
      right[i] += u[i][j] * v[j];
    }
    half_s += std::conj(v[i]) * right[i] / 2.0;
  }
  double norm = 0;
  for (int j = 0; j < 3; ++j) {
    left[j] -= half_s * std::conj(v[j]);
    for (int i = 0; i < 3; ++i) {
      const Complex h = u[i][j] - v[i] * left[j] - right[i] * std::conj(v[j]);
      norm += std::norm(i == j ? h + half_s : h);
    }
  }
  return norm;
}

}  // namespace

double transverse_traceless_bytes(const Geometry& geometry, const Layout& layout) {
  return static_cast<double>(layout.block(geometry, 0).sites()) *
             (WaveField::kComponents * sizeof(Complex) + sizeof(int)) +
         Fft::bytes(geometry, layout);
}

std::vector<double> transverse_traceless_power(const ProcessGrid& grid,
                                               const MomentumShells& shells,
                                               const RowArray<double>& tensor) {
  const Geometry& geometry = grid.geometry();
  const Block& block = grid.block();
  // One at a time: as a batch, their messages would take twice the memory of the waves themselves.
  std::array<ComplexField, WaveField::kComponents> modes;
  Fft fft(grid);
  for (int c = 0; c < WaveField::kComponents; ++c) {
    modes[c].resize(block.sites());
    tensor.read(0, c, [&](Index site, double value) { modes[c][site] = value; });
    fft.forward(modes[c]);
  }

  // The conjugate of kappa_j = 1 - exp(i k_j dx), the symbol of the forward difference.
  std::array<ComplexField, 3> kappa;
  for (int axis = 0; axis < 3; ++axis) {
    for (Index k = 0; k < block.extent[axis]; ++k) {
      const double angle = geometry.momentum(axis, block.origin[axis] + k) * geometry.spacing;
      kappa[axis].emplace_back(2 * std::pow(std::sin(angle / 2), 2), std::sin(angle));
    }
  }
  std::vector<double> power(shells.count());
  for_each_site({{0, 0, 0}, block.extent}, [&](Index site, const Coord& k) {
    ComplexVector v{kappa[0][k[0]], kappa[1][k[1]], kappa[2][k[2]]};
    const double length = std::sqrt(std::norm(v[0]) + std::norm(v[1]) + std::norm(v[2]));
    if (length == 0) return;  // a homogeneous strain is no wave
    for (Complex& entry : v) entry *= 1 / length;
    const Complex xx = modes[WaveField::kXX][site];
    const Complex yy = modes[WaveField::kYY][site];
    const Complex xy = modes[WaveField::kXY][site];
    const Complex xz = modes[WaveField::kXZ][site];
    const Complex yz = modes[WaveField::kYZ][site];
    power[shells.bin(site)] +=
        projected_norm({{{xx, xy, xz}, {xy, yy, yz}, {xz, yz, -xx - yy}}}, v);
  });
  grid.domain().sum(power);
  for (double& part : power) part /= static_cast<double>(geometry.sites());
  return power;
}

}  // namespace diracsea
