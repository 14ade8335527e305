#include "scalar/starts/gaussian_field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lattice/fft.hpp"

namespace diracsea {

bool is_below_cut(double k, std::optional<double> cutoff) {
  return !cutoff || k <= *cutoff * (1 + 1e-12);
}

Complex nested_gaussian(const Random& random, const Geometry& geometry, const Coord& k,
                        Index draw) {
  const auto label = [&](int axis) {  // 0, 1, -1, 2, -2, ... as 0, 1, 2, 3, 4, ...
    const Index size = geometry.size[axis];
    return 2 * k[axis] > size ? 2 * (size - k[axis]) : std::max<Index>(2 * k[axis] - 1, 0);
  };
  return random.gaussian(label(0) << 32 | label(1), 2 * label(2) + draw);
}

void GaussianField::add(const TermTarget& target) const {
  const Geometry& geometry = target.grid.geometry();
  const Block& block = target.grid.block();
  std::array<Field, 3> k_squared;
  std::array<Field, 3> lattice_k_squared;
  for (int axis = 0; axis < 3; ++axis) {
    for (Index k = 0; k < block.extent[axis]; ++k) {
      const double p = geometry.momentum(axis, block.origin[axis] + k);
      const double lattice_p = 2 * std::sin(p * geometry.spacing / 2) / geometry.spacing;
      k_squared[axis].push_back(p * p);
      lattice_k_squared[axis].push_back(lattice_p * lattice_p);
    }
  }
  const auto sum_at = [&](const std::array<Field, 3>& parts, const Coord& k) {
    return parts[0][k[0] - block.origin[0]] + parts[1][k[1] - block.origin[1]] +
           parts[2][k[2] - block.origin[2]];
  };

  // Every mode is drawn independently, without the reality condition phi_(-k) = conj(phi_k). Since
  // the spectrum is even in k, the real and the imaginary part of the Fourier transform are then
  // two independent Gaussian fields, each with half the power. A real field keeps only the first,
  // hence the factor 2 / components. The modes k = 0 and k = pi / dx need no special case.
  const double power = 2 / (target.state.components * geometry.cell_volume());
  Fft fft(target.grid);
  ComplexField modes(block.sites());
  // A doublet repeats this for its second entry, with draws that no label of a mode reaches.
  constexpr Index kSecondEntry = Index{1} << 40;
  for (int pass = 0; pass < (target.state.components == 4 ? 4 : 2); ++pass) {
    const bool is_velocity = pass % 2 == 1;
    const Index draw = pass % 2 + pass / 2 * kSecondEntry;
    for_each_site(block, [&](Index site, const Coord& k) {
      const double omega = std::sqrt(mass * mass + sum_at(lattice_k_squared, k));
      const double momentum = std::sqrt(sum_at(k_squared, k));
      const double n =
          omega > 0 && is_below_cut(momentum, cutoff) ? occupation(momentum, omega) : 0;
      modes[site] = 0;
      if (n == 0) return;
      modes[site] = std::sqrt(power * (is_velocity ? n * omega : n / omega)) *
                    (is_nested ? nested_gaussian(target.random, geometry, k, draw)
                               : target.random.gaussian(geometry.site_number(k), draw));
    });
    fft.backward(modes);
    for (Index site = 0; site < block.sites(); ++site) {
      const Complex value = modes[site];
      const Complex phi = is_velocity ? 0 : value;
      const Complex pi = is_velocity ? value : -damping * value;
      pass < 2 ? target.add(site, phi, pi) : target.add_second(site, phi, pi);
    }
  }
}

double GaussianField::work_bytes(const Geometry& geometry, const Layout& layout) {
  return sizeof(Complex) * static_cast<double>(layout.block(geometry, 0).sites()) +
         Fft::bytes(geometry, layout);
}

std::optional<std::string> low_cutoff_warning(std::optional<double> cutoff,
                                              const Geometry& geometry) {
  const double lowest = 2 * std::numbers::pi /
                        (static_cast<double>(std::ranges::max(geometry.size)) * geometry.spacing);
  if (cutoff == 0 || is_below_cut(lowest, cutoff)) return std::nullopt;
  return fmt::format(
      "lies below the box's lowest momentum, {:.4g}, so the noise has no mode with k > 0.", lowest);
}

void warn_of_low_cutoff(std::optional<double> cutoff, const TermContext& context) {
  if (const auto warning = low_cutoff_warning(cutoff, context.geometry)) {
    context.warn("cutoff", *warning);
  }
}

}  // namespace diracsea
