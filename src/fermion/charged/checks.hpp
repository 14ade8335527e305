#pragma once

#include <vector>

#include "config/report.hpp"
#include "fermion/model.hpp"
#include "gauge/keys.hpp"
#include "sector/output_settings.hpp"

namespace diracsea {

/// Works out what the gauge fields decide: the fermions' share of phi's charge, and the defaults of
/// `fermions.initial.vacuum` and `output.particles`. Those are `exact` where the mean background
/// may be far from the true one. `has_table` is for `fermions.initial.table`.
void settle_charges(FermionModel& model, FermionStart& start, bool has_table,
                    ParticleLevels& particles, const ScalarModel& scalar, const GaugeModel& gauge,
                    int dims, const config::Report& report);

/// Adds the fermions' charge under U(1), for each chirality, to those of all matter.
void add_fermion_charges(const FermionModel& model, std::vector<MatterCharge>& charges);

/// Refuses what would break a gauge symmetry, and what does not work in a gauge field.
void check_charged_fermions(const FermionModel& model, const FermionStart& start,
                            const OutputSettings& output, const ScalarModel& scalar,
                            const GaugeModel& gauge, config::Report& report);

}  // namespace diracsea
