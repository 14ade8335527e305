#include "gauge/names.hpp"
#include "gauge/observables/observables.hpp"

namespace diracsea {

int gauge_snapshot_fields(int dims, Group group) {
  return dims * (link_reals_of(group) + colours_of(group)) +
         (group == Group::kU1 ? planes_in(dims) : 0);
}

double gauge_snapshot_bytes(const Geometry& geometry, const Layout& layout, Group group) {
  return static_cast<double>(layout.block(geometry, 0).sites()) * sizeof(double) *
         (gauge_snapshot_fields(geometry.dims, group) + 1);
}

// A site's energy is that of the links and plaquettes that start there.
void add_gauge_snapshot(const GaugeField& field, double scale_factor, SnapshotFields& fields) {
  const Block& block = field.grid().block();
  const int dims = field.grid().geometry().dims;
  const Group group = field.group();
  const auto add = [&](const std::string& name, const RowArray<double>& array, int component,
                       double factor) -> const Field& {
    Field& values = fields.try_emplace(name, block.sites()).first->second;
    array.read(0, component, [&](Index site, double value) { values[site] += factor * value; });
    return values;
  };
  {
    const double per_area = 1 / (scale_factor * scale_factor);
    const int shown = group == Group::kU1 ? planes_in(dims) : 0;
    std::optional<RowArray<double>> magnetic;
    if (shown > 0) magnetic.emplace(block, dims, shown);
    RowArray<double> energy(block, dims, 1);
    field.magnetic_now(magnetic ? &*magnetic : nullptr, &energy);
    add("energy_gauge", energy, 0, field.weight() * per_area * per_area);
    for (int k = 0; magnetic && k < shown; ++k) {
      add(vector_name(group, "magnetic", plane_of(dims, k).k), *magnetic, k, per_area);
    }
  }
  const HaloArray<double>& links = field.links_now();
  for (int c = 0; c < links.shape().components; ++c) add(link_name(group, c), links, c, 1);
  Field& energy = fields.at("energy_gauge");
  const double half_weight = field.weight() / 2;
  for (int c = 0; c < field.momenta().shape().components; ++c) {
    const Field& electric = add(vector_name(group, "electric", c), field.momenta(), c,
                                field.electric_unit() / scale_factor);
    for (Index site = 0; site < block.sites(); ++site) {
      energy[site] += half_weight * electric[site] * electric[site];
    }
  }
}

}  // namespace diracsea
