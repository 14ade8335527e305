#include "fermion/charged/checks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "gauge/starts/term.hpp"
#include "scalar/starts/site_formula.hpp"

namespace diracsea {
namespace {

constexpr const char* kVacuumKey = "fermions.initial.vacuum";
constexpr const char* kParticlesKey = "output.particles";

/// What a group's potential may consist of when this run begins, with the fields from outside.
PotentialParts first_potential(const GroupModel& model, const LevelsContext& context) {
  const Geometry& geometry = context.geometry;
  PotentialParts parts{.transverse = model.has_flux(), .longitudinal = false};
  const auto add = [&](PotentialParts more) {
    parts.transverse = parts.transverse || (more.transverse && geometry.dims > 1);
    parts.longitudinal = parts.longitudinal || more.longitudinal;
  };
  for (int axis = 0; axis < std::ssize(model.external); ++axis) {
    add({.transverse = names_other_coordinate(model.external[axis], axis), .longitudinal = true});
  }
  if (context.is_branch && !context.of_first_run) {  // the fields have moved since their start
    add({.transverse = std::ssize(geometry.uniform_axes()) < geometry.dims, .longitudinal = true});
    return parts;
  }
  if (model.group == Group::kU1 && context.has_local_strings) {
    add({.transverse = true, .longitudinal = true});
  }
  for (const GaugeStart& term : model.start) add(term.potential_parts({"", model, geometry}));
  return parts;
}

/// The mass m - g phi joins the two chiralities, whose charges then differ by that of phi.
void check_chiral_coupling(const FermionModel& model, const OutputSettings& output,
                           config::Report& report) {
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
  if (output.particles == ParticleLevels::kMean) {
    report.fault(
        kParticlesKey,
        "must be `exact` or `none` with a Yukawa coupling to a charged phi, since the mean of that "
        "phi depends on the gauge, and the two chiralities have different kinetic momenta.");
  }
}

}  // namespace

bool is_decided_by_gauge_fields(std::string_view key) {
  return key == kVacuumKey || key == kParticlesKey;
}

double charge_of_yukawa_scalar(const FermionModel& model, const ScalarModel& scalar) {
  const Representation& phi = scalar.representation;
  return model.coupling != 0 && phi.is_complex() ? phi.charge : 0;
}

void settle_levels(const LevelsContext& context, const FermionModel& model, FermionStart& start,
                   ParticleLevels& particles, config::Report& report) {
  if (!model.is_enabled() || !model.is_gauged() || !report.is_sound({"lattice.size"})) return;
  const auto potential_of = [&](Group group, bool is_felt) -> PotentialParts {
    const GroupModel* const found = context.gauge.find(group);
    if (is_felt && found != nullptr) return first_potential(*found, context);
    return {.transverse = false, .longitudinal = false};
  };
  const PotentialParts u1 = potential_of(Group::kU1, model.is_charged());
  const PotentialParts su2 = potential_of(Group::kSu2, model.doublet);
  const bool is_chiral = model.phi_charge != 0;
  const bool has_su2_links = su2.transverse || su2.longitudinal;
  const bool is_far = is_chiral || has_su2_links || u1.transverse;
  const bool lacks_mean_background = is_chiral && u1.longitudinal;

  // The exact levels have no momenta, so they take no table and no polarisation.
  const bool needs_momenta = context.has_table || (start.polarisation != 0 && !start.is_vacuum());
  // The links of SU(2) leave 1 as soon as there is an electric field.
  ExactLevels exact{.vacuum = lacks_mean_background || (is_far && !needs_momenta),
                    .particles = is_far || model.doublet};
  if (const auto& first = context.of_first_run) {
    exact = {.vacuum = first->vacuum, .particles = exact.particles || first->particles};
  }
  if (exact.vacuum && !report.lines.contains(kVacuumKey)) start.vacuum = Vacuum::kExact;
  if (exact.particles && !report.lines.contains(kParticlesKey)) particles = ParticleLevels::kExact;

  if (start.vacuum == Vacuum::kExact || context.of_first_run) return;
  if (lacks_mean_background) {
    report.fault(
        kVacuumKey,
        "must be `exact` with a Yukawa coupling to a charged phi, unless A starts as zero "
        "or as a flux, transverse waves or noise. In any other A, the mean of that phi depends on "
        "the gauge, and the two chiralities have different kinetic momenta.");
  } else if (has_su2_links) {
    report.warn(kVacuumKey,
                fmt::format("is not `exact`, so the doublet starts in the levels of the links "
                            "U = 1. The true links may differ from 1, and that start then has "
                            "particles and depends on the gauge. Use `exact`{}.",
                            needs_momenta ? ", which takes no table and no polarisation" : ""));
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
    check_chiral_coupling(model, output, report);
  }
  if (model.doublet && output.particles == ParticleLevels::kMean && output.spectra_every > 0) {
    report.warn(kParticlesKey,
                "`mean` counts a doublet against the links U = 1, so the count depends on the "
                "gauge, and grows as the links move. Use `exact`.");
  }
}

}  // namespace diracsea
