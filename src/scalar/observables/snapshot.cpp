#include <algorithm>

#include "scalar/observables/observables.hpp"

namespace diracsea {

std::vector<std::string> ScalarObservables::snapshot_names(const std::vector<NamedField>& fields) {
  std::vector<std::string> names;  // each component, then its velocity
  for (const NamedField& field : fields) {
    for (int c = 0; c < field.components(); ++c) {
      names.push_back(field.name + component_suffix(c));
      names.push_back(field.velocity_name() + component_suffix(c));
    }
  }
  names.emplace_back("energy_scalar");
  return names;
}

double ScalarObservables::snapshot_bytes(const Geometry& geometry, const Layout& layout,
                                         int components) {
  return static_cast<double>(layout.block(geometry, 0).sites()) * (2 * components + 1) *
         sizeof(double);
}

std::map<std::string, Field> ScalarObservables::snapshot(const ScalarView& view) {
  std::map<std::string, Field> fields;
  std::vector<double*> arrays;
  for (const std::string& name : snapshot_names(rows_.fields())) {
    arrays.push_back(fields.try_emplace(name, rows_.grid().block().sites()).first->second.data());
  }
  rows_.sweep(view, [&](const ScalarRow& row) {
    const Index first = row.first_site();
    auto array = arrays.begin();
    for (int c = 0; c < view.phi.members(); ++c) {
      // `row.fields` holds the same sum, but computed with a fused multiply-add. That can differ in
      // the last bit, and snapshots must stay the same from release to release.
      const double* stored = view.phi.row(c, row.fields.plane, row.fields.row);
      const double* momenta = view.pi.row(c, row.fields.plane, row.fields.row);
      double* values = *array++ + first;
      double* velocities = *array++ + first;
      for (Index x = 0; x < row.fields.length; ++x) {
        values[x] = stored[x] + view.drift * momenta[x];
        velocities[x] = row.velocity(c, x);
      }
    }
    std::copy_n(row.energy, row.fields.length, *array + first);
  });
  return fields;
}

Field ScalarObservables::phi_derivative_energy(const ScalarView& view) {
  Field density(rows_.grid().block().sites());
  const auto keep = [&](const ScalarRow& row) {
    std::copy_n(row.energy, row.fields.length, &density[row.first_site()]);
  };
  rows_.sweep(view, keep, ScalarRows::Density::kDerivativesOfPhi);
  return density;
}

}  // namespace diracsea
