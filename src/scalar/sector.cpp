#include "scalar/sector.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "sector/row_state.hpp"

namespace diracsea {
namespace {

Catalogue oscillon_catalogue(const std::vector<Oscillon>& oscillons, int dims) {
  Catalogue catalogue{std::ssize(oscillons),
                      {{"sites", {}}, {"radius", {}}, {"energy", {}}, {"position", {dims, {}}}}};
  auto& columns = catalogue.columns;
  std::ranges::transform(oscillons, std::back_inserter(columns["sites"].values), &Oscillon::sites);
  std::ranges::transform(oscillons, std::back_inserter(columns["radius"].values),
                         &Oscillon::radius);
  std::ranges::transform(oscillons, std::back_inserter(columns["energy"].values),
                         &Oscillon::energy);
  const auto positions = std::back_inserter(columns["position"].values);
  for (const Oscillon& oscillon : oscillons)
    std::copy_n(oscillon.position.begin(), dims, positions);
  return catalogue;
}

}  // namespace

ScalarSector::ScalarSector(const SectorContext& context, const ScalarModel& model,
                           const OutputSettings& output)
    : grid_(context.grid),
      clock_(context.clock),
      model_(model),
      output_(output),
      potential_(make_joint_potential(model)),
      fields_(grid_, model, *potential_),
      observables_(grid_, model.fields(), *potential_,
                   {output.oscillon_threshold, output.oscillon_catalogue, output.oscillon_count,
                    output.oscillon_min_energy}) {}

ScalarView ScalarSector::view() const {
  return {fields_.values(),     fields_.momenta(),
          clock_.pending_drift, clock_.a_to_the(-grid_.geometry().dims),
          clock_.scale_factor,  fields_.gauge()};
}

Index ScalarSector::first_component(int field) const {
  const std::vector<NamedField> named = model_.fields();
  Index first = 0;
  for (int earlier = 0; earlier < field; ++earlier) first += named[earlier].components();
  return first;
}

void ScalarSector::set(int field, const ScalarState& state) {
  const Index first = first_component(field);
  const double volume = clock_.a_to_the(grid_.geometry().dims);
  for (int c = 0; c < state.components; ++c) {
    fields_.values().fill(first + c, 0, [&](Index site) { return state.phi[c][site]; });
    fields_.momenta().fill(first + c, 0, [&](Index site) { return volume * state.pi[c][site]; });
  }
}

ScalarState ScalarSector::now(int field) const {
  const Index first = first_component(field);
  const double drift = clock_.pending_drift;
  const double per_volume = clock_.a_to_the(-grid_.geometry().dims);
  ScalarState state(model_.fields()[field].components(), grid_.block().sites());
  for (int c = 0; c < state.components; ++c) {
    double* phi = state.phi[c].data();
    double* pi = state.pi[c].data();
    fields_.momenta().read(first + c, 0, [=](Index site, double value) { pi[site] = value; });
    fields_.values().read(first + c, 0, [=](Index site, double value) {
      phi[site] = drift == 0 ? value : value + drift * pi[site];
      pi[site] *= per_volume;
    });
  }
  return state;
}

Field ScalarSector::phi_derivative_density() const {
  return observables_.phi_derivative_energy(view());
}

// rho - d p = (d - 1) Z (gradient energy - kinetic energy) + (d + 1) V. The kinetic energy is the
// mean of its values before and after the kick.
double ScalarSector::kick(const Leapfrog& move) {
  if (model_.is_absent) return 0;
  const LeapfrogSums sums = fields_.leapfrog(move, move.needs_trace);
  if (!move.needs_trace) return 0;
  const int d = grid_.geometry().dims;
  const double kinetic = (sums.momenta_before + sums.momenta_after) / 4 * clock_.a_to_the(-2 * d);
  const double gradient = sums.gradients / 2 * clock_.a_to_the(-2);
  return (d - 1) * (gradient - kinetic) + (d + 1) * sums.potential;
}

std::vector<SharedArray> ScalarSector::state() {
  std::vector<SharedArray> arrays;
  if (model_.is_absent) return arrays;
  Index member = 0;
  for (const NamedField& field : model_.fields()) {
    // Extra scalars get a group of their own, so that a user's name cannot clash with ours.
    const std::string group = member == 0 ? "" : "extra_scalars/";
    for (int c = 0; c < field.components(); ++c, ++member) {
      const char* const part = component_suffix(c);
      arrays.push_back(row_state(group + field.name + part, grid_, fields_.values(), member));
      arrays.push_back(
          row_state(group + field.velocity_name() + part, grid_, fields_.momenta(), member));
    }
  }
  return arrays;
}

void ScalarSector::measure_series(Record& row, Stress& stress) const {
  row.values["energy_fermion"] = 0;  // a classical run has the column too
  if (model_.is_absent) return;
  const ScalarSeries series = observables_.series(view(), row);
  phi_derivative_energy_ = series.phi_kinetic + series.phi_gradient;
  if (output_.oscillon_catalogue) {
    row.catalogues["oscillons"] = oscillon_catalogue(series.oscillons, grid_.geometry().dims);
  }
  stress.energy += row.values["energy_scalar"];
  stress.gravitating += row.values["energy_scalar"];
  const int d = grid_.geometry().dims;
  // The part Z - 1 of phi's derivative energy is a counterterm, so `energy_fermion` holds it.
  const double renormalised = (fields_.z_of(0) - 1) * (series.phi_gradient - series.phi_kinetic);
  stress.trace +=
      (d - 1) * (row.values["energy_gradient"] - row.values["energy_kinetic"] + renormalised) +
      (d + 1) * row.values["energy_potential"];
}

void ScalarSector::measure_spectra(Record& row, const LazyStress& /*total*/) const {
  if (model_.is_absent) {
    add_momentum_axes(MomentumShells(grid_), row);
  } else {
    observables_.spectra(view(), row);
  }
  row.values["fermion_density"] = row.values["antifermion_density"] = 0;  // as above
}

void ScalarSector::add_snapshot(SnapshotFields& fields) const {
  if (!model_.is_absent) fields.merge(observables_.snapshot(view()));
}

}  // namespace diracsea
