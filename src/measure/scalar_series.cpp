#include <algorithm>
#include <numeric>

#include "measure/defects.hpp"
#include "measure/regions.hpp"
#include "measure/scalar.hpp"
#include "measure/scalar_energy.hpp"

namespace diracsea {
namespace {

/// Sums of one component about one of its own values, so that a large mean cancels no digits.
struct ShiftedMoments {
  double origin = 0;
  double first = 0;
  double second = 0;

  void add(const double* values, Index count) {
    constexpr int kLanes = 4;  // independent sums, which the compiler may keep in vectors
    std::array<double, kLanes> firsts{};
    std::array<double, kLanes> seconds{};
    const auto add_to = [&](int lane, double value) {
      firsts[lane] += value - origin;
      seconds[lane] += (value - origin) * (value - origin);
    };
    Index i = 0;
    for (; i + kLanes <= count; i += kLanes) {
      for (int lane = 0; lane < kLanes; ++lane) add_to(lane, values[i + lane]);
    }
    for (; i < count; ++i) add_to(0, values[i]);
    first += std::reduce(firsts.begin(), firsts.end());
    second += std::reduce(seconds.begin(), seconds.end());
  }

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
    energy.evaluate(row);
    sums[kTotal] += std::reduce(energy.total().begin(), energy.total().end());
    sums[kDerivative] += std::reduce(energy.derivative().begin(), energy.derivative().end());
    regions.add_row(row, energy.total());
    for (int c = 0; c < state.components; ++c) {
      moments[c].add(&energy.phi(c)[energy.phi(c).place(row.start)], row.length);
    }
    if (!is_complex) sums[kDefects] += wall_area_in_row(energy.phi(0), row);
    if (has_strings)
      sums[kDefects] += string_length_in_row(energy.phi(0), energy.phi(1), dims, row);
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
