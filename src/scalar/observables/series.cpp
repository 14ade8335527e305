#include <algorithm>
#include <utility>

#include "scalar/observables/observables.hpp"
#include "scalar/observables/threshold.hpp"

namespace diracsea {

/// Declares the function `maker` and calls it, so that an observable needs no header of its own.
#define DIRACSEA_ADD(maker) \
  RowObservableMaker maker; \
  all.push_back((maker)(scalars))

std::vector<std::unique_ptr<RowObservable>> make_row_observables(const ScalarRows& scalars) {
  std::vector<std::unique_ptr<RowObservable>> all;
  DIRACSEA_ADD(make_wall_area);
  DIRACSEA_ADD(make_string_length);
  std::erase(all, nullptr);
  return all;
}

#undef DIRACSEA_ADD

namespace {

/// All shares of the ensemble hold the same scalar, so only the first lists the oscillons.
bool lists_oscillons(const ProcessGrid& grid, const OscillonSearch& search) {
  return search.catalogue && grid.ensemble().is_root();
}

Regions::Detail region_detail(const ProcessGrid& grid, const OscillonSearch& search) {
  if (lists_oscillons(grid, search) || (search.count && search.min_energy > 0)) {
    return Regions::Detail::kCatalogue;
  }
  return search.count ? Regions::Detail::kCount : Regions::Detail::kSites;
}

/// Indices into the one array that is summed over ranks. It holds the LatticeSums, then the
/// ComponentSums of each component, then one number for each RowObservable.
enum LatticeSum { kPotentialSum, kSitesAbove, kRegionCount, kRegionEnergy, kLatticeSums };
enum ComponentSum { kKineticSum, kGradientSum, kValueSum, kTimesPartnerSum, kComponentSums };

/// The sum of (phi - mean)^2 over a block, as the sum of (phi - m)^2 plus sites * (m - mean)^2,
/// where m = origin + first_moment / sites is the block's own mean.
double squared_deviations(double mean, const ComponentSums& sums, double origin, double sites) {
  const double offset = sums.first_moment / sites;
  const double mean_difference = origin - mean + offset;
  return std::max(sums.second_moment - sums.first_moment * offset, 0.0) +
         sites * mean_difference * mean_difference;
}

/// Reports each field's mean and variance and, for a complex field, its charge density Im(conj(phi)
/// d(phi)/dt). `means` holds the ComponentSums averaged over the whole lattice.
void report_fields(const ScalarRows& rows, const ScalarView& view, std::span<const double> means,
                   Record& record) {
  const ProcessGrid& grid = rows.grid();
  std::vector<double> deviations;
  std::vector<double> squared_means;
  int first = 0;
  for (const NamedField& field : rows.fields()) {
    const auto mean = [&](int part, int sum) {
      return means[(first + part) * kComponentSums + sum];
    };
    for (int part = 0; part < field.components(); ++part) {
      record.values[field.name + (part < 2 ? "_mean" : "_2_mean") + component_suffix(part % 2)] =
          mean(part, kValueSum);
    }
    if (field.representation.is_complex()) {
      double charge = mean(0, kTimesPartnerSum) - mean(1, kTimesPartnerSum);
      if (field.representation.is_doublet()) {
        charge += mean(2, kTimesPartnerSum) - mean(3, kTimesPartnerSum);
      }
      record.values[field.name + "_charge"] = view.velocity_scale * charge;
    }
    squared_means.push_back(0);
    deviations.push_back(0);
    for (int part = 0; part < field.components(); ++part) {
      squared_means.back() += mean(part, kValueSum) * mean(part, kValueSum);
      deviations.back() += squared_deviations(mean(part, kValueSum), rows.sums()[first + part],
                                              rows.origins()[first + part],
                                              static_cast<double>(grid.block().sites()));
    }
    first += field.components();
  }
  grid.domain().sum(deviations);
  for (std::size_t field = 0; field < deviations.size(); ++field) {
    const auto& [name, kind] = rows.fields()[field];
    const double variance = deviations[field] / static_cast<double>(grid.geometry().sites());
    record.values[name + "_variance"] = variance;
    if (kind.is_doublet() || kind.charge != 0) {
      record.values[name + "_squared"] = variance + squared_means[field];
    }
  }
}

}  // namespace

ScalarObservables::ScalarObservables(const ProcessGrid& grid, std::vector<NamedField> fields,
                                     const JointPotential& potential, const OscillonSearch& search)
    : rows_(grid, std::move(fields), potential),
      search_(search),
      threshold_(diracsea::oscillon_threshold(potential.through_vacuum(), search.threshold)),
      regions_(grid, threshold_, potential.vacuum_energy(), search.min_energy,
               region_detail(grid, search)),
      row_observables_(make_row_observables(rows_)) {}

double ScalarObservables::held_bytes(const Geometry& geometry, const Layout& layout,
                                     int components) {
  return RowWindow::bytes(geometry, layout, components) +
         Stretches::bytes({layout.block(geometry, 0), geometry.dims, 1, sizeof(double)});
}

ScalarSeries ScalarObservables::series(const ScalarView& view, Record& record) {
  const ProcessGrid& grid = rows_.grid();
  const Geometry& geometry = grid.geometry();
  const std::size_t components = rows_.sums().size();
  std::vector<double> sums(kLatticeSums + components * kComponentSums + row_observables_.size());
  const auto of_components = std::span(sums).subspan(kLatticeSums, components * kComponentSums);
  const auto of_observables = std::span(sums).last(row_observables_.size());

  rows_.sweep(view, [&](const ScalarRow& row) {
    regions_.add_row(row.fields, row.energy);
    for (std::size_t i = 0; i < row_observables_.size(); ++i) {
      of_observables[i] += row_observables_[i]->sum_over(row);
    }
  });
  const double site_volume = geometry.cell_volume() * std::pow(view.scale_factor, geometry.dims);
  regions_.connect(site_volume);
  sums[kPotentialSum] = rows_.sums().front().energy_before;
  sums[kSitesAbove] = static_cast<double>(regions_.sites_here());
  sums[kRegionCount] = static_cast<double>(regions_.regions_here());
  sums[kRegionEnergy] = regions_.energy_here();
  for (std::size_t c = 0; c < components; ++c) {
    const ComponentSums& own = rows_.sums()[c];
    double* sum = &of_components[c * kComponentSums];
    sum[kKineticSum] = own.kinetic;
    sum[kGradientSum] = own.gradient;
    sum[kValueSum] =
        static_cast<double>(grid.block().sites()) * rows_.origins()[c] + own.first_moment;
    sum[kTimesPartnerSum] = own.times_partner;
  }
  grid.domain().sum(sums);

  const auto sites = static_cast<double>(geometry.sites());
  for (double& sum : of_components) sum /= sites;
  report_fields(rows_, view, of_components, record);
  ScalarSeries series;
  double kinetic = 0;
  double gradient = 0;
  for (std::size_t c = 0; c < components; ++c) {
    kinetic += of_components[c * kComponentSums + kKineticSum];
    gradient += of_components[c * kComponentSums + kGradientSum];
    if (std::cmp_less(c, rows_.fields().front().components())) {
      series.phi_kinetic = kinetic;
      series.phi_gradient = gradient;
    }
  }
  record.values["energy_kinetic"] = kinetic;
  record.values["energy_gradient"] = gradient;
  record.values["energy_potential"] = sums[kPotentialSum] / sites;
  record.values["energy_scalar"] = kinetic + gradient + sums[kPotentialSum] / sites;
  record.values["oscillon_sites"] = sums[kSitesAbove];
  if (search_.count) {
    record.values["oscillon_count"] = sums[kRegionCount];
    record.values["oscillon_energy"] = sums[kRegionEnergy] / (sites * site_volume);
  }
  for (std::size_t i = 0; i < row_observables_.size(); ++i) {
    row_observables_[i]->report(of_observables[i], record);
  }

  if (lists_oscillons(grid, search_)) series.oscillons = regions_.catalogue();
  return series;
}

}  // namespace diracsea
