#include "absorber/oscillon_watch.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "scalar/observables/threshold.hpp"

namespace diracsea {

OscillonWatch::OscillonWatch(const ProcessGrid& grid, const Layer& layer,
                             const ScalarSector& scalars, const OutputSettings& output)
    : grid_(grid),
      layer_(layer),
      scalars_(scalars),
      regions_(
          grid, oscillon_threshold(scalars.potential().through_vacuum(), output.oscillon_threshold),
          scalars.potential().vacuum_energy(), output.oscillon_min_energy,
          output.oscillon_min_energy > 0 ? Regions::Detail::kCatalogue : Regions::Detail::kCount),
      density_(scalars.fields().values().shape().pitch * sizeof(double)) {}

double OscillonWatch::bytes(const Geometry& geometry, const Layout& layout) {
  return Stretches::bytes({layout.block(geometry, 0), geometry.dims, 1, sizeof(double)});
}

void OscillonWatch::look(const Record& row, double time) {
  const auto count = row.values.find("oscillon_count");
  if (first_contact_ || count == row.values.end() || count->second == 0) return;
  const RowShape& shape = scalars_.fields().values().shape();
  Field ends(shape.length());  // the part of the profile that varies along a row
  for (Index x = 0; x < shape.length(); ++x) ends[x] = layer_.profile(shape, RowShape::kSites, x);
  auto* const density = reinterpret_cast<double*>(density_.data());
  scalars_.for_each_row([&](const ScalarRow& at) {
    const double across = layer_.profile(shape, RowShape::kPlanes, at.fields.plane) +
                          layer_.profile(shape, RowShape::kRows, at.fields.row);
    for (Index x = 0; x < shape.length(); ++x) {
      density[x] = across + ends[x] > 0 ? std::numeric_limits<double>::lowest() : at.energy[x];
    }
    regions_.add_row(at.fields, density);
  });
  const Geometry& geometry = grid_.geometry();
  regions_.connect(geometry.cell_volume());
  const double inside = grid_.domain().sum(regions_.energy_here()) / geometry.volume();
  const double counted = row.values.at("oscillon_energy");
  constexpr double kRoundOff = 1e-10;
  if (std::abs(inside - counted) > kRoundOff * std::abs(counted)) first_contact_ = time;
}

}  // namespace diracsea
