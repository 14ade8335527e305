// The starts `noise` and `thermal`: Gaussian fields that differ in their occupation numbers.

#include <functional>

#include "lattice/fft.hpp"
#include "scalar/starts/scalar_term.hpp"

namespace diracsea {
namespace {

using ModeOccupation = std::function<double(double k, double frequency)>;

/// A cut that is typed as a lattice momentum keeps that momentum, however it was rounded.
bool is_below_cut(double k, std::optional<double> cutoff) {
  return !cutoff || k <= *cutoff * (1 + 1e-12);
}

/// Gives <|phi_k|^2> = n / omega and <|pi_k|^2> = n omega, shared evenly by the real components.
void add_gaussian_field(const ModeOccupation& occupation, double mass, const TermTarget& target) {
  const Geometry& geometry = target.grid.geometry();
  const Block& block = target.grid.block();
  std::array<Field, 3> squares;
  std::array<Field, 3> lattice_squares;
  for (int axis = 0; axis < 3; ++axis) {
    for (Index k = 0; k < block.extent[axis]; ++k) {
      const double p = geometry.momentum(axis, block.origin[axis] + k);
      const double lattice_p = 2 * std::sin(p * geometry.spacing / 2) / geometry.spacing;
      squares[axis].push_back(p * p);
      lattice_squares[axis].push_back(lattice_p * lattice_p);
    }
  }
  const auto sum_at = [&](const std::array<Field, 3>& parts, const Coord& k) {
    return parts[0][k[0] - block.origin[0]] + parts[1][k[1] - block.origin[1]] +
           parts[2][k[2] - block.origin[2]];
  };

  // Independent complex modes with a spectrum that is even in k transform to two independent real
  // fields, each with half the power. So no mode, not even zero or Nyquist, needs a partner.
  const double power = 2 / (target.state.components * geometry.cell_volume());
  Fft fft(target.grid);
  ComplexField modes(block.sites());
  for (const bool is_velocity : {false, true}) {
    for_each_site(block, [&](Index site, const Coord& k) {
      const double omega = std::sqrt(mass * mass + sum_at(lattice_squares, k));
      const double n = omega > 0 ? occupation(std::sqrt(sum_at(squares, k)), omega) : 0;
      modes[site] = 0;
      if (n == 0) return;
      modes[site] = std::sqrt(power * (is_velocity ? n * omega : n / omega)) *
                    target.random.gaussian(geometry.site_number(k), is_velocity ? 1 : 0);
    });
    fft.backward(modes);
    for (Index site = 0; site < block.sites(); ++site) {
      target.add(site, is_velocity ? 0 : modes[site], is_velocity ? modes[site] : 0);
    }
  }
}

}  // namespace

void check_term(const NoiseStart& start, const TermContext& context) {
  if (start.occupation < 0) context.refuse("occupation", "must not be negative");
  if (start.spectrum == NoiseStart::Spectrum::kPeak && !(start.width > 0)) {
    context.refuse("width", "must be positive");
  }
  if (start.spectrum != NoiseStart::Spectrum::kTable) return;
  if (start.table.momentum.empty()) context.refuse("table", "needs rows of k and n(k)");
  if (std::ranges::min(start.table.occupation) < 0) {
    context.refuse("table", "an occupation number is negative");
  }
}

void add_term(const NoiseStart& start, const TermContext& context, const TermTarget& target) {
  const auto occupation = [&](double k, double) {
    if (start.spectrum == NoiseStart::Spectrum::kFlat) {
      return is_below_cut(k, start.cutoff) ? start.occupation : 0.0;
    }
    if (start.spectrum == NoiseStart::Spectrum::kTable) return start.table.at(k);
    const double distance = (k - start.centre) / start.width;
    return start.occupation * std::exp(-distance * distance / 2);
  };
  add_gaussian_field(occupation, start.mass.value_or(context.potential.mass()), target);
}

void check_term(const ThermalStart& start, const TermContext& context) {
  if (start.temperature < 0) context.refuse("temperature", "must not be negative");
}

void add_term(const ThermalStart& start, const TermContext& context, const TermTarget& target) {
  if (start.temperature == 0) return;
  const auto occupation = [&](double k, double omega) {
    if (!is_below_cut(k, start.cutoff)) return 0.0;
    const bool is_bose = start.statistics == ThermalStart::Statistics::kBose;
    return context.components *  // each real component is thermal
           (is_bose ? 1 / std::expm1(omega / start.temperature) : start.temperature / omega);
  };
  add_gaussian_field(occupation, start.mass.value_or(context.potential.mass()), target);
}

}  // namespace diracsea
