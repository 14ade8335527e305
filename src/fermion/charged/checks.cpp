#include "fermion/charged/checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "gauge/starts/term.hpp"

namespace diracsea {
namespace {

constexpr const char* kVacuumKey = "fermions.initial.vacuum";
constexpr const char* kParticlesKey = "output.particles";

/// Whether a term is sure to leave A at zero, since all that it has for a `potential` is zeros.
bool has_no_potential(GaugeStart term, Group group, int dims) {
  const std::filesystem::path no_folder;
  for (const config::Key& key : term.keys({dims, group, {no_folder}})) {
    if (key.name == "potential")
      return key.write().find_first_not_of("[]0, \"'") == std::string::npos;
  }
  return false;
}

/// Whether the group's first links are sure to be those of the mean background.
bool starts_in_mean_background(const GroupModel& model, int dims) {
  const bool is_u1 = model.group == Group::kU1;
  if (is_u1 && dims == 1) return true;
  for (int axis = 0; axis < dims; ++axis) {
    if (!model.outside_is_uniform_along(axis, dims)) return false;
  }
  return std::ranges::all_of(model.start, [&](const GaugeStart& term) {
    return (is_u1 && term.name() == "homogeneous") || has_no_potential(term, model.group, dims);
  });
}

/// The mass m - g phi joins the two chiralities, whose charges then differ by that of phi.
void check_chiral_coupling(const FermionModel& model, const FermionStart& start,
                           const OutputSettings& output, config::Report& report) {
  constexpr std::string_view kWhy =
      "With a Yukawa coupling to a charged phi, the two chiralities have different charges";
  if (model.is_wilson()) {
    report.fault("fermions.discretisation",
                 fmt::format("must be `naive`. {}, and the Wilson term would join them and break "
                             "the gauge symmetry.",
                             kWhy));
  }
  if (model.mass != 0.0) {
    report.fault("fermions.mass", fmt::format("must be 0. {}, and a bare mass would join them and "
                                              "break the gauge symmetry.",
                                              kWhy));
  }
  const auto refuse = [&](const char* key) {
    report.fault(key,
                 "must be `exact` with a Yukawa coupling to a charged phi, since the mean of that "
                 "phi depends on the gauge, and the two chiralities have different momenta.");
  };
  if (start.vacuum != Vacuum::kExact) refuse(kVacuumKey);
  if (output.particles == ParticleLevels::kMean) refuse(kParticlesKey);
}

}  // namespace

void settle_charges(const ChargeContext& context, const config::Report& report, FermionModel& model,
                    FermionStart& start, ParticleLevels& particles) {
  const auto& [scalar, gauge, dims, has_local_strings, has_table] = context;
  const Representation& phi = scalar.representation;
  model.phi_charge = model.coupling != 0 && phi.is_complex() ? phi.charge : 0;
  if (!model.is_enabled() || !model.is_gauged() || !report.is_sound({"lattice.size"})) return;
  bool is_far = model.phi_charge != 0 || (has_local_strings && model.is_charged());
  for (const GroupModel& group : gauge.groups) {
    const bool is_felt = group.group == Group::kU1 ? model.is_charged() : model.doublet;
    is_far = is_far || (is_felt && !starts_in_mean_background(group, dims));
  }
  // The exact vacuum takes no table and no polarisation.
  const bool needs_momenta = (has_table || start.polarisation != 0) && model.phi_charge == 0;
  if (is_far && !needs_momenta && !report.lines.contains(kVacuumKey)) start.vacuum = Vacuum::kExact;
  // SU(2) links leave U = 1 as soon as there is an electric field.
  if ((is_far || model.doublet) && !report.lines.contains(kParticlesKey)) {
    particles = ParticleLevels::kExact;
  }
}

void add_fermion_charges(const FermionModel& model, std::vector<MatterCharge>& charges) {
  if (!model.is_enabled()) return;
  const auto [left, right] = model.chiral_charges();
  if (left != 0) charges.push_back({"fermions.charge", left});
  if (right != 0 && right != left) charges.push_back({"fermions.charge", right});
}

void check_charged_fermions(const FermionModel& model, const FermionStart& start,
                            const OutputSettings& output, const ScalarModel& scalar,
                            const GaugeModel& gauge, config::Report& report) {
  if (!model.is_enabled() || !model.is_gauged()) return;
  if (model.doublet && gauge.find(Group::kSu2) == nullptr && report.is_sound({kGaugeSection})) {
    report.fault("fermions.doublet",
                 "needs an SU(2) gauge field. Add one, as in `gauge: {su2: {coupling: 0.6}}`, or "
                 "take twice the `flavours` in place of a doublet.");
  }
  if (start.sampling == Sampling::kInterlaced) {
    report.fault("fermions.ensemble.sampling",
                 "`interlaced` needs a state that is alike for particles and antiparticles, and a "
                 "gauge field tells them apart. Use `gaussian` or `modes`.");
  }
  if (model.doublet && model.coupling == 0 && start.sampling == Sampling::kGaussian &&
      start.pairs % 2 != 0) {
    report.warn("fermions.ensemble.pairs",
                fmt::format("{} is odd. With an even number, each noise is taken once in each "
                            "colour, which cancels much of the noise in a doublet's current.",
                            start.pairs));
  }
  if (model.phi_charge != 0 && !scalar.representation.is_doublet()) {
    check_chiral_coupling(model, start, output, report);
  }
  if (model.doublet && output.particles == ParticleLevels::kMean && output.spectra_every > 0) {
    report.warn(kParticlesKey,
                "`mean` counts a doublet against the links U = 1, so the count depends on the "
                "gauge, and grows as the links move. Use `exact`.");
  }
}

}  // namespace diracsea
