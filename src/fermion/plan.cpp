#include <fmt/format.h>

#include "base/words.hpp"
#include "fermion/sector.hpp"

namespace diracsea {
namespace {

std::string describe_ensemble(const EnsemblePlan& ensemble, Index pairs) {
  std::string sampling = "exact modes";
  if (ensemble.sampling != Sampling::kModes) {
    sampling = counted(
        pairs, ensemble.sampling == Sampling::kGaussian ? "gaussian pair" : "interlaced pair");
  }
  return fmt::format("{}, {} operator, {} precision; {} as {} (spinor fields)",
                     ensemble.form.wilson ? "Wilson" : "naive",
                     ensemble.form.staggered ? "staggered" : "full",
                     ensemble.bytes_per_real == 4 ? "single" : "double", sampling,
                     counted(ensemble.members, "member"));
}

SectorMemory fermion_memory(const Geometry& geometry, const Layout& layout,
                            const EnsemblePlan& plan) {
  const double field = sizeof(double) * static_cast<double>(layout.block(geometry, 0).sites());
  const int masses = plan.form.mass_components();
  // Two spinors, the Hamiltonian's two arrays and its mass, and the FFT's buffer.
  const int work = 4 * plan.form.components() + 2 * plan.form.reals() + masses + 2;
  const double member = 2.0 * plan.form.reals() * plan.bytes_per_real * field / sizeof(double);
  return {.held = ensemble_bytes(geometry, layout, plan) + masses * field,
          .work = std::max(work * field, shared_file_buffer_bytes(member, layout.ranks())),
          .snapshot = (4 + masses) * field};
}

/// A stage sends the faces of both halves, and sums the squares of both. Each substep sends the
/// scalars' faces, which their own plan counts once.
SiteTraffic fermion_traffic(const FermionSetup& setup, const EnsemblePlan& plan) {
  const double stages = setup.stepping.stages();
  const int leapfrogs = 2 * setup.stepping.substeps_at(setup.geometry.spacing);
  const int sums = !setup.model.back_reaction ? 0 : plan.checks_noise ? 4 : 2;
  return {.members = plan.members,
          .member_bytes = stages * 2 * plan.form.reals() * plan.bytes_per_real,
          .scalar_bytes = stages * (leapfrogs - 1) * setup.scalar.all_components() * sizeof(double),
          .source_bytes = stages * sums * plan.form.mass_components() * plan.bytes_per_real};
}

}  // namespace

std::optional<SectorPlan> plan_fermions(const FermionSetup& setup) {
  if (setup.model.coupling == 0) return std::nullopt;
  const EnsemblePlan ensemble = setup.ensemble();
  SectorPlan plan{
      .name = "fermions",
      .description = describe_ensemble(ensemble, setup.start.pairs),
      .memory =
          [=](const Layout& layout) { return fermion_memory(setup.geometry, layout, ensemble); },
      .state_bytes = ensemble.bytes(setup.geometry),
      .traffic = fermion_traffic(setup, ensemble),
      .series_columns = 6,
      .build =
          [=](const SectorContext& context) {
            return std::make_unique<FermionSector>(context, setup);
          }};
  const bool could_check = ensemble.sampling == Sampling::kGaussian && setup.model.back_reaction;
  if (ensemble.form.wilson && could_check && !setup.start.noise_check) {
    plan.hints.emplace_back(
        "the noise of Wilson fermions can heat the scalar; fermions.ensemble.noise_check: true "
        "measures it");
  }
  return plan;
}

}  // namespace diracsea
