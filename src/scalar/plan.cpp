#include "scalar/sector.hpp"

namespace diracsea {
namespace {

Work leapfrog_work(const BlockWork& block, const ScalarModel& model) {
  const double components = model.all_components();
  // A typical formula; any one formula may take half or twice this time.
  const double nanoseconds = std::holds_alternative<ExpressionPotential>(model.potential) ? 1 : 0.6;
  return components * block.sweep(nanoseconds, 2 * sizeof(double)) + block.faces(components);
}

Oscillation fastest_scalar(const Geometry& geometry, const FieldBounds& bounds) {
  const double mass2 = bounds.scale_factor * bounds.scale_factor * bounds.scalar_mass2;
  return {
      .name = "the scalar's fastest mode",
      .frequency = std::sqrt(std::max(highest_momentum2(geometry) + mass2, 0.0)),
      .mass = std::sqrt(std::max(mass2, 0.0)),
      .resolved_mass = 2 / geometry.spacing,
      .mass_name = "the scalars' mass",
      .unresolved = "the lattice holds no momenta that large, and cores are thinner than a site"};
}

}  // namespace

SectorPlan plan_scalars(const Geometry& geometry, const Stepping& stepping,
                        const ScalarModel& model, const OutputSettings& output, bool has_fermions) {
  const int components = model.all_components();
  const int stored = model.is_absent ? 0 : components;
  const int fields = 1 + static_cast<int>(model.extras.size());
  const int leapfrogs =
      stepping.stages() * (has_fermions ? 2 * stepping.substeps_at(geometry.spacing) : 1);
  const auto memory = [=](const Layout& layout) {
    return SectorMemory{
        .held = HaloArray<double>::bytes(geometry, layout, 1, 2 * components) +
                ScalarObservables::held_bytes(geometry, layout, components),
        .work = output.spectra_every > 0 ? ScalarObservables::spectra_bytes(geometry, layout) : 0,
        .snapshot = ScalarObservables::snapshot_bytes(geometry, layout, components)};
  };
  const auto work = [=](const Layout& layout) {
    return (model.is_absent ? 0 : leapfrogs) * leapfrog_work({geometry, layout}, model);
  };
  decltype(SectorPlan::fastest) fastest;
  if (!model.is_absent) {
    fastest = [=](const FieldBounds& at, double) { return fastest_scalar(geometry, at); };
  }
  return {.name = "scalars",
          .memory = memory,
          .state_bytes = 2.0 * stored * sizeof(double) * static_cast<double>(geometry.sites()),
          .step_work = work,
          .series_columns = 10 + 3 * fields,
          .spectra_columns = 3 * fields,
          .snapshot_fields = model.is_absent ? 0 : 2 * components + 1,
          .fastest = fastest,
          .build = [=](const SectorContext& context) {
            return std::make_unique<ScalarSector>(context, model, output);
          }};
}

}  // namespace diracsea
