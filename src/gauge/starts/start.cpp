#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "gauge/keys.hpp"
#include "gauge/starts/term.hpp"

// The built-in starts, in the manual's order. Each name is that of a function which is defined in
// the start's own file and returns the start with its default settings.
#define DIRACSEA_EACH_GAUGE_START(START) \
  START(homogeneous_gauge_start)         \
  START(wave_gauge_start)                \
  START(vacuum_gauge_start)              \
  START(thermal_gauge_start)             \
  START(expression_gauge_start)          \
  START(file_gauge_start)

namespace diracsea {

#define DIRACSEA_DECLARE_GAUGE_START(name) GaugeStart name();
DIRACSEA_EACH_GAUGE_START(DIRACSEA_DECLARE_GAUGE_START)

const std::vector<GaugeStart>& built_in_gauge_starts() {
#define DIRACSEA_CALL_GAUGE_START(name) name(),
  static const std::vector<GaugeStart> starts{DIRACSEA_EACH_GAUGE_START(DIRACSEA_CALL_GAUGE_START)};
  return starts;
}

void GaugeTermContext::refuse(std::string_view key, std::string_view why) const {
  throw InputError(key.empty() ? section : config::joined(section, key), std::string(why));
}

void GaugeTermContext::warn(std::string_view key, std::string message) const {
  if (report != nullptr) report->warn(config::joined(section, key), std::move(message));
}

void GaugeTermTarget::add(RowArray<double>& sum, int axis, int colour, const Field& values) {
  const RowShape& shape = sum.shape();
  const int colours = shape.components / (shape.axis[RowShape::kSites] + 1);
  shape.each_row([&](Index plane, Index row) {
    double* held = sum.row(0, plane, row) + (colours * axis + colour) * shape.pitch;
    for (Index x = 0; x < shape.length(); ++x) held[x] += values[shape.site(plane, row) + x];
  });
}

void GaugeTermTarget::together(const GaugeTermContext& context, std::string_view key,
                               const std::function<void()>& work) const {
  try {
    grid.all().together(work);
  } catch (const InputError& error) {
    context.refuse(key, error.what());
  }
}

void start_gauge_field(GaugeField& field, const ScalarSector& scalars, std::uint64_t seed) {
  const ProcessGrid& grid = field.grid();
  const GroupModel& model = field.model();
  const int dims = grid.geometry().dims;
  const bool is_su2 = model.group == Group::kSu2;
  field.release_work();
  for (int axis = 0; axis < dims && is_su2; ++axis) {
    field.links().fill(0, 4 * axis, [](Index) { return 1; });
  }
  RowArray<double> potential(grid.block(), dims, field.colours() * dims);
  for (Index number = 0; number < std::ssize(model.start); ++number) {
    const Index stream = (Index{is_su2 ? 1 : 0} << 32) + number;
    model.start[number].add({gauge_term_key(model.group, number), model, grid.geometry()},
                            {grid, Random(seed, Stream::kGaugeStart, stream), scalars, potential,
                             field.momenta(), is_su2 ? &field.links() : nullptr, field.z()});
  }
  field.add_potential(potential);
  for (double& momentum : field.momenta().values()) momentum *= field.z();
}

double gauge_start_bytes(const Geometry& geometry, const Layout& layout, const GroupModel& model) {
  const Block block = layout.block(geometry, 0);
  const RowShape potential(block, geometry.dims, colours_of(model.group) * geometry.dims,
                           sizeof(double));
  double term_bytes = static_cast<double>(block.sites()) * sizeof(double);
  for (const GaugeStart& term : model.start) {
    term_bytes = std::max(term_bytes, term.work_bytes(geometry, layout));
  }
  return static_cast<double>(potential.member_stride) * sizeof(double) + term_bytes;
}

}  // namespace diracsea
