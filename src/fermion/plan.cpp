#include <fmt/format.h>

#include "base/words.hpp"
#include "fermion/charged/coulomb_frame.hpp"
#include "fermion/dirac/gauged_kernel.hpp"
#include "fermion/sector.hpp"
#include "fermion/spinor_batch.hpp"

namespace diracsea {
namespace {

std::string describe_ensemble(const EnsemblePlan& ensemble, Index pairs) {
  std::string sampling = "exact modes";
  if (ensemble.sampling != Sampling::kModes) {
    sampling = counted(
        pairs, ensemble.sampling == Sampling::kGaussian ? "gaussian pair" : "interlaced pair");
  }
  return fmt::format(
      "{}, {} operator, {} precision; {} as {} (spinor fields){}",
      ensemble.form.wilson ? "Wilson" : "naive", ensemble.form.staggered ? "staggered" : "full",
      ensemble.bytes_per_real == 4 ? "single" : "double", sampling,
      counted(ensemble.members, "member"), ensemble.packs_pairs ? ", packed in pairs" : "");
}

SectorMemory fermion_memory(const Geometry& geometry, const Layout& layout,
                            const EnsemblePlan& plan) {
  const double field = sizeof(double) * static_cast<double>(layout.block(geometry, 0).sites());
  const int masses = plan.form.mass_components();
  // Besides a batch: the Hamiltonian's array, and each momentum's frequency and shell.
  const int spinors = plan.counts_holes_by_norm() ? 3 : 2;
  const double work =
      SpinorBatch::bytes(geometry, layout, plan, spinors) + (plan.form.reals() + 1.5) * field;
  const double member = 2.0 * plan.form.reals() * plan.bytes_per_real * field / sizeof(double);
  return {.held = ensemble_bytes(geometry, layout, plan) + masses * field,
          .work = std::max(work, shared_file_buffer_bytes(member, layout.ranks())),
          .snapshot = (4 + masses) * field};
}

/// The same, with the currents of the gauge fields, and the links and the frame of a start.
SectorMemory memory_with_links(const Geometry& geometry, const Layout& layout,
                               const EnsemblePlan& plan) {
  SectorMemory memory = fermion_memory(geometry, layout, plan);
  if (!plan.form.is_gauged()) return memory;
  memory.held += LinkCoupling::bytes(geometry, layout, plan);
  memory.work += HaloArray<double>::bytes(geometry, layout, plan.form.link_reals(), 1) +
                 CoulombFrame::bytes(geometry, layout, plan.form);
  return memory;
}

/// Each stage of a step passes once over the members, sends the faces of q and of p, and sums the
/// bilinears over the shares.
Work fermion_work(const FermionSetup& setup, const EnsemblePlan& plan, const Layout& layout) {
  const BlockWork block(setup.geometry, layout);
  const DiracForm& form = plan.form;
  const auto fields =
      static_cast<double>(share_of(plan.stored_fields(), layout.ensemble, 0).count());
  const int real_bytes = plan.bytes_per_real;
  const double state = 2.0 * form.reals() * real_bytes;
  const double per_byte =
      (form.dims == 3 ? 0.045 : 0.035) * (form.staggered ? 1 : 1.7) * (form.is_gauged() ? 2 : 1);
  const Work pass = fields * block.sweep(per_byte * state, state, real_bytes);
  const Work faces = block.faces(fields * form.reals(), real_bytes);

  Work stage = pass + 2 * faces + form.mass_components() * block.sweep(6, 48);
  if (setup.model.back_reaction && plan.needs_bilinears)
    stage += block.share_sum(2 * form.mass_components(), real_bytes);
  if (form.is_gauged()) {
    const int links = form.link_reals();
    stage += 2 * (block.sweep(links, 2.0 * links * real_bytes) + block.faces(links, real_bytes));
    if (setup.model.back_reaction)
      stage += 2 * block.share_sum(link_product_reals(form), real_bytes);
  }
  return setup.stepping.stages() * stage;
}

/// The step's Hamiltonian holds the matched mass, which is at most 2 / step.
Oscillation fastest_fermion(const FermionSetup& setup, const FieldBounds& bounds, double step) {
  const FermionModel& model = setup.model;
  // The bounds hold for a real m. A complex phi may add Im m to the modulus of M in full.
  const auto modulus = [&](Complex phi) {
    if (!setup.scalar.representation.is_complex()) return std::abs(model.mass_at(phi));
    return std::abs(model.mass.real() - model.coupling * phi) + std::abs(model.mass.imag());
  };
  const double mass =
      bounds.scale_factor * std::max(modulus(bounds.phi[0]), modulus(bounds.phi[1]));
  const double matched = setup.stepping.order == 2 && std::isfinite(mass)
                             ? 2 / step * std::sin(std::min(step * mass, std::numbers::pi) / 2)
                             : mass;
  return {.name = "the fermions' highest level",
          .kind = Oscillation::Kind::kSpinors,
          .frequency = highest_fermion_level(setup.geometry, model, matched),
          .back_reacts = model.acts_back(),
          .mass = mass,
          .resolved_mass = 1 / setup.geometry.spacing,
          .mass_name = "the fermions' mass",
          .unresolved = "the lattice holds none of the momenta at which they are relativistic"};
}

}  // namespace

double fermion_work_bytes(const Geometry& geometry, const Layout& layout,
                          const EnsemblePlan& plan) {
  return memory_with_links(geometry, layout, plan).work;
}

std::optional<SectorPlan> plan_fermions(const FermionSetup& setup) {
  if (!setup.model.is_enabled()) return std::nullopt;
  const EnsemblePlan ensemble = setup.ensemble();
  SectorPlan plan{
      .name = "fermions",
      .description = describe_ensemble(ensemble, setup.start.pairs),
      .memory =
          [=](const Layout& layout) { return memory_with_links(setup.geometry, layout, ensemble); },
      .state_bytes = ensemble.bytes(setup.geometry),
      .step_work = [=](const Layout& layout) { return fermion_work(setup, ensemble, layout); },
      .members = ensemble.stored_fields(),
      .series_columns = 6,
      .snapshot_fields = 1 + ensemble.form.mass_components(),
      .fastest = [=](const FieldBounds& at, double h) { return fastest_fermion(setup, at, h); },
      .build =
          [=](const SectorContext& context) {
            return std::make_unique<FermionSector>(context, setup);
          }};
  const bool could_check = ensemble.sampling == Sampling::kGaussian && setup.model.acts_back();
  if (ensemble.form.wilson && could_check && !setup.start.noise_check) {
    plan.hints.push_back(fmt::format(
        "the noise of Wilson fermions can heat the {}; fermions.ensemble.noise_check: true "
        "measures it",
        setup.model.coupling != 0 ? "scalar" : "gauge field"));
  }
  return plan;
}

}  // namespace diracsea
