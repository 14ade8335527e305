#include "fermion/particles/bands.hpp"

namespace diracsea {
namespace {

/// A level counts as a zero mode if |E| is below this fraction of the resolution. Even the
/// narrowest step would split it almost evenly between the bands.
constexpr double kZeroModeFraction = 3e-3;
/// A zero mode adds about 1 to the sum of `in_step` squared, so a sum below this holds none.
constexpr double kLeastZeroModes = 1e-2;

}  // namespace

Bands::Bands(const FermionSector& fermions)
    : filter_(fermions.grid(), fermions.ensemble(), fermions.yukawa().masses(fermions.mass_law()),
              fermions.setup().start.resolution, fermions.links()) {
  // The cost goes as 1 / width.
  double width = filter_.widest_step();
  while (width > filter_.resolution() && !splits_only_zero_modes(width)) width /= 2;
  upper_ =
      filter_.series([&](double energy) { return std::cos(step_angle(energy, width)); }, width);
}

bool Bands::splits_only_zero_modes(double width) {
  const auto in_step = [&](double energy) { return std::sin(2 * step_angle(energy, width)); };
  const double levels = filter_.levels_in(in_step, width);
  if (levels < kLeastZeroModes) return levels < LevelFilter::kNoLevel;
  const double resolution = filter_.resolution();
  const auto distance = [&](double energy) { return in_step(energy) * energy / resolution; };
  return filter_.levels_in(distance, width) < kZeroModeFraction * kZeroModeFraction;
}

// The lower band's filter is the upper one's at -H, so one series serves both.
void Bands::split(Spinor& upper, Spinor& lower) {
  filter_.apply(upper_, upper, &lower);
  for (std::size_t c = 0; c < upper.size(); ++c) {
    for (std::size_t site = 0; site < upper[c].size(); ++site) {
      const Complex even = upper[c][site];
      const Complex odd = lower[c][site];
      upper[c][site] = even + odd;
      lower[c][site] = even - odd;
    }
  }
}

}  // namespace diracsea
