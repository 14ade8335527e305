#include <algorithm>
#include <numeric>

#include "scalar/observables/defects.hpp"
#include "scalar/observables/energy.hpp"
#include "scalar/observables/observables.hpp"
#include "scalar/observables/regions.hpp"

namespace diracsea {
namespace {

/// One component's sums of (phi - origin) and its square, over a block.
struct ShiftedMoments {
  double origin = 0;
  double first = 0;
  double second = 0;

  double sum(double sites) const { return sites * origin + first; }
  double squares_about(double mean, double sites) const {
    const double apart = origin - mean + first / sites;
    return std::max(second - first * first / sites, 0.0) + sites * apart * apart;
  }
};

}  // namespace

ScalarSeries measure_scalar_series(const ProcessGrid& grid, const Potential& potential,
                                   const ScalarState& state, const OscillonSearch& search,
                                   Record& record) {
  const Geometry& geometry = grid.geometry();
  const int dims = geometry.dims;
  const bool is_complex = state.components == 2;
  const bool has_strings = is_complex && dims > 1;

  enum Sum { kTotal, kDerivative, kDefects, kReal, kImag, kSitesAbove, kRegions, kSums };
  std::array<double, kSums> sums{};  // one reduction serves them all
  std::array<ShiftedMoments, 2> moments;
  for (int c = 0; c < state.components; ++c) moments[c].origin = state.phi[c].front();
  EnergyRows energy(grid, potential, state);
  Regions regions(grid, search.threshold);
  for_each_row(grid, [&](const SiteRow& row) {
    const std::array<RowSums, 2> row_sums = energy.begin_row(row);
    for (int c = 0; c < state.components; ++c) {
      sums[kDerivative] += row_sums[c].derivative_energy;
      moments[c].first += row_sums[c].first_moment;
      moments[c].second += row_sums[c].second_moment;
    }
    energy.add_potential();
    sums[kTotal] += std::reduce(energy.density().begin(), energy.density().end());
    regions.add_row(row, energy.density());
    if (has_strings) {
      sums[kDefects] += string_length_in_row(energy.phi(0), energy.phi(1), dims, row);
    } else if (!is_complex && row_sums[0].changes_sign) {
      sums[kDefects] += wall_area_in_row(energy.phi(0), row);
    }
  });
  regions.connect();
  const auto own_sites = static_cast<double>(grid.block().sites());
  sums[kReal] = moments[0].sum(own_sites);
  sums[kImag] = moments[1].sum(own_sites);
  sums[kSitesAbove] = static_cast<double>(regions.sites_here());
  sums[kRegions] = static_cast<double>(regions.regions_here());
  grid.domain().sum(sums);

  const auto sites = static_cast<double>(geometry.sites());
  const double squares = moments[0].squares_about(sums[kReal] / sites, own_sites) +
                         moments[1].squares_about(sums[kImag] / sites, own_sites);
  auto& values = record.values;
  values["phi_mean"] = sums[kReal] / sites;
  if (is_complex) values["phi_mean_imag"] = sums[kImag] / sites;
  values["phi_variance"] = grid.domain().sum(squares) / sites;
  values["energy_scalar"] = sums[kTotal] / sites;
  values["oscillon_sites"] = sums[kSitesAbove];
  values["oscillon_count"] = sums[kRegions];
  if (!is_complex) values["wall_area"] = sums[kDefects] * std::pow(geometry.spacing, dims - 1);
  if (has_strings) values["string_length"] = sums[kDefects] * std::pow(geometry.spacing, dims - 2);

  ScalarSeries series{sums[kDerivative] / sites, {}};
  if (search.catalogue) series.oscillons = regions.catalogue(potential.value(potential.vev()));
  return series;
}

}  // namespace diracsea
