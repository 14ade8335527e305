#pragma once

#include <vector>

#include "config/report.hpp"
#include "fermion/model.hpp"
#include "gauge/keys.hpp"
#include "sector/output_settings.hpp"

namespace diracsea {

/// The rest of the input that `settle_charges` reads.
struct ChargeContext {
  const ScalarModel& scalar;
  const GaugeModel& gauge;
  int dims;
  bool has_local_strings;  // whose start brings a magnetic field of its own
  bool has_table;          // of the fermions' occupation numbers
};

/// Works out what the gauge fields decide: the fermions' share of phi's charge, and the defaults of
/// `fermions.initial.vacuum` and `output.particles`. Those are `exact` where the mean background
/// may be far from the true one.
void settle_charges(const ChargeContext& context, const config::Report& report, FermionModel& model,
                    FermionStart& start, ParticleLevels& particles);

/// Adds the fermions' charge under U(1), for each chirality, to those of all matter.
void add_fermion_charges(const FermionModel& model, std::vector<MatterCharge>& charges);

/// Refuses what would break a gauge symmetry, and what does not work in a gauge field.
void check_charged_fermions(const FermionModel& model, const FermionStart& start,
                            const OutputSettings& output, const ScalarModel& scalar,
                            const GaugeModel& gauge, config::Report& report);

}  // namespace diracsea
