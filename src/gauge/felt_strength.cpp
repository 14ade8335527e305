#include "gauge/felt_strength.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace diracsea {
namespace {

/// Of the curl of a U(1) potential plus the flux. The flux cannot be a part of the potential, since
/// one plaquette would then carry whole turns of 2 pi that no charge feels.
MagneticSums curl_and_flux(const ProcessGrid& grid, const HaloArray<double>& potential,
                           const OutsideFields& outside) {
  const Geometry& geometry = grid.geometry();
  MagneticSums sums;
  if (geometry.dims == 1) return sums;
  RowArray<double> curl(grid.block(), geometry.dims, planes_in(geometry.dims));
  const Sweep sweep(grid, potential.shape());
  for (const Patch& patch : sweep.whole()) {
    find_magnetic(Group::kU1, potential, patch, 1 / geometry.spacing, &curl, nullptr);
  }
  for (int k = 0; k < planes_in(geometry.dims); ++k) {
    curl.read(0, k, [&, flux = outside.uniform_field(k)](Index /*site*/, double value) {
      sums.energy += (value + flux) * (value + flux) / 2;
      sums.largest = std::max(sums.largest, std::abs(value + flux));
    });
  }
  return sums;
}

}  // namespace

MagneticSums felt_magnetic_now(const GaugeField& field) {
  if (!field.model().has_outside_fields()) return field.magnetic_now();
  const ProcessGrid& grid = field.grid();
  if (!field.outside().has_external())
    return curl_and_flux(grid, field.links_now(), field.outside());
  HaloArray<double> potential(grid, grid.geometry().dims, 1, Boundary::kPeriodic);
  std::ranges::copy(field.links_now().values(), potential.values().begin());
  field.outside().add_external(field.time(), 1, potential);
  potential.exchange();
  return curl_and_flux(grid, potential, field.outside());
}

double felt_magnetic_bytes(const Geometry& geometry, const Layout& layout,
                           const GroupModel& model) {
  if (!model.has_outside_fields()) return 0;
  const int arrays = planes_in(geometry.dims) + (model.external.empty() ? 0 : geometry.dims);
  return arrays * HaloArray<double>::bytes(geometry, layout, 1, 1);
}

OutsidePeaks outside_peaks(const ProcessGrid& grid, const GroupModel& u1, double first_time,
                           double step, Index steps) {
  const Index most_times = u1.external.empty() ? 1 : 256;
  const OutsideFields outside(grid.geometry(), u1);
  HaloArray<double> potential(grid, grid.geometry().dims, 1, Boundary::kPeriodic);
  const std::span<double> values = potential.values();
  const auto sites = static_cast<double>(grid.geometry().sites());
  OutsidePeaks peaks;
  for (Index n = 0; n < steps; n += (steps + most_times - 1) / most_times) {
    const double time = first_time + static_cast<double>(n) * step;
    std::ranges::fill(values, 0);
    outside.add_external(time, 1, potential);
    potential.exchange();
    const double magnetic = curl_and_flux(grid, potential, outside).energy;
    outside.add_external(time + step, -1, potential);
    std::array sums{std::inner_product(values.begin(), values.end(), values.begin(), 0.0),
                    magnetic};
    grid.domain().sum(sums);
    peaks.electric = std::fmax(peaks.electric, sums[0] / (2 * step * step * sites));
    peaks.magnetic = std::fmax(peaks.magnetic, sums[1] / sites);
  }
  return peaks;
}

}  // namespace diracsea
