#include "fermion/charged/checks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "gauge/starts/term.hpp"
#include "scalar/starts/site_formula.hpp"

namespace diracsea {
namespace {

constexpr const char* kVacuumKey = "fermions.initial.vacuum";
constexpr const char* kParticlesKey = "output.particles";

/// Whether the flux and the external potential are sure to have no magnetic field.
bool outside_has_no_curl(const GroupModel& model) {
  for (int axis = 0; axis < std::ssize(model.external); ++axis) {
    if (names_other_coordinate(model.external[axis], axis)) return false;
  }
  return !model.has_flux();
}

/// Whether a group's links are sure to be those of the mean background when this run begins. For
/// U(1) that means no magnetic field, and for SU(2) that all links are 1.
bool begins_in_mean_background(const GroupModel& model, const LevelsContext& context) {
  const Geometry& geometry = context.geometry;
  const bool is_u1 = model.group == Group::kU1;
  if (is_u1 && geometry.dims == 1) return true;
  if (!outside_has_no_curl(model)) return false;
  if (context.is_branch && !context.of_first_run) {  // the fields have moved since their start
    return is_u1 && std::ssize(geometry.uniform_axes()) == geometry.dims;
  }
  if (is_u1 && context.has_local_strings) return false;
  return std::ranges::all_of(model.start, [&](const GaugeStart& term) {
    return term.keeps_mean_background({"", model, geometry});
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
  const auto is_far_in = [&](Group group) {
    const GroupModel* const found = context.gauge.find(group);
    return found != nullptr && !begins_in_mean_background(*found, context);
  };
  const bool is_chiral = model.phi_charge != 0;
  const bool is_far_in_su2 = model.doublet && is_far_in(Group::kSu2);
  const bool is_far = is_chiral || is_far_in_su2 || (model.is_charged() && is_far_in(Group::kU1));

  // The exact levels have no momenta, so they take no table and no polarisation.
  const bool needs_momenta = context.has_table || (start.polarisation != 0 && !start.is_vacuum());
  // The links of SU(2) leave 1 as soon as there is an electric field.
  ExactLevels exact{.vacuum = is_chiral || (is_far && !needs_momenta),
                    .particles = is_far || model.doublet};
  if (const auto& first = context.of_first_run) {
    exact = {.vacuum = first->vacuum, .particles = exact.particles || first->particles};
  }
  if (exact.vacuum && !report.lines.contains(kVacuumKey)) start.vacuum = Vacuum::kExact;
  if (exact.particles && !report.lines.contains(kParticlesKey)) particles = ParticleLevels::kExact;

  if (is_far_in_su2 && !is_chiral && start.vacuum != Vacuum::kExact && !context.of_first_run) {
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
    check_chiral_coupling(model, start, output, report);
  }
  if (model.doublet && output.particles == ParticleLevels::kMean && output.spectra_every > 0) {
    report.warn(kParticlesKey,
                "`mean` counts a doublet against the links U = 1, so the count depends on the "
                "gauge, and grows as the links move. Use `exact`.");
  }
}

}  // namespace diracsea
