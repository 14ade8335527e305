#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "config/report.hpp"
#include "fermion/charged/exact_levels.hpp"
#include "fermion/model.hpp"
#include "gauge/keys.hpp"
#include "sector/output_settings.hpp"

namespace diracsea {

/// The rest of the input that `settle_levels` reads.
struct LevelsContext {
  const GaugeModel& gauge;
  const Geometry& geometry;
  bool has_local_strings;  // whose start brings a magnetic field of its own
  bool has_table;          // of the fermions' occupation numbers
  bool is_branch;
  std::optional<ExactLevels> of_first_run;  // if a branch goes on with that run's fermions
};

/// Whether a key is `fermions.initial.vacuum` or `output.particles`, whose defaults `settle_levels`
/// gives.
bool is_decided_by_gauge_fields(std::string_view key);

/// FermionModel::phi_charge: the charge of phi if the fermions have a Yukawa coupling to it, or 0.
double charge_of_yukawa_scalar(const FermionModel& model, const ScalarModel& scalar);

/// Gives those two keys their defaults, which are `exact` where the gauge fields may be far from
/// the mean background. Refuses or warns of a start whose levels would depend on the gauge.
void settle_levels(const LevelsContext& context, const FermionModel& model, FermionStart& start,
                   ParticleLevels& particles, config::Report& report);

/// Adds the fermions' charge under U(1), for each chirality, to those of all matter.
void add_fermion_charges(const FermionModel& model, std::vector<MatterCharge>& charges);

/// Refuses what would break a gauge symmetry, and what does not work in a gauge field.
void check_charged_fermions(const FermionModel& model, const FermionStart& start,
                            const OutputSettings& output, const ScalarModel& scalar,
                            const GaugeModel& gauge, config::Report& report);

}  // namespace diracsea
