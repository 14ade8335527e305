#pragma once

#include <memory>
#include <vector>

#include "scalar/observables/observables.hpp"
#include "scalar/scalar_field.hpp"
#include "sector/output_settings.hpp"
#include "sector/sector_plan.hpp"

namespace diracsea {

/// phi and the extra scalars, with their potential. Fields are numbered as in
/// `ScalarModel::fields`, so phi is field 0.
class ScalarSector final : public ClassicalSector {
 public:
  ScalarSector(const SectorContext& context, const ScalarModel& model,
               const OutputSettings& output);

  const ScalarModel& model() const { return model_; }
  const JointPotential& potential() const { return *potential_; }
  ScalarField& fields() { return fields_; }
  const ScalarField& fields() const { return fields_; }

  /// Gives a field and its velocity their first values. Does not communicate.
  void set(int field, const ScalarState& state);
  /// A copy of a field and its velocity at the present moment. Does not communicate.
  ScalarState now(int field = 0) const;

  /// phi's kinetic plus gradient energy, which Z renormalises: its mean in the last row of the
  /// series, and its density now.
  double phi_derivative_energy() const { return phi_derivative_energy_; }
  Field phi_derivative_density() const;

  /// Shows all scalars at the present moment, with their energy density. It has finished
  /// communicating before the first visit.
  void for_each_row(const ScalarRows::Visit& visit) const {
    observables_.rows().sweep(view(), visit);
  }

  void drift(const FieldDrift& drift) override {
    if (!model_.is_absent) fields_.drift(drift.factor);
  }
  double kick(const Leapfrog& move) override;
  bool drifts_in_kick() const override { return true; }

  std::vector<SharedArray> state() override;
  std::vector<std::span<double>> replicated_arrays() override { return fields_.arrays(); }
  void measure_series(Record& row, Stress& stress) const override;
  void measure_spectra(Record& row, const LazyStress& total) const override;
  void add_snapshot(SnapshotFields& fields) const override;
  bool is_finite() const override { return fields_.is_finite(); }

 private:
  ScalarView view() const;
  /// Where the field's real part lies in the array of all components.
  Index first_component(int field) const;

  const ProcessGrid& grid_;
  const Clock& clock_;
  ScalarModel model_;
  OutputSettings output_;
  std::shared_ptr<const JointPotential> potential_;
  ScalarField fields_;
  mutable ScalarObservables observables_;
  mutable double phi_derivative_energy_ = 0;
};

SectorPlan plan_scalars(const Geometry& geometry, const Stepping& stepping,
                        const ScalarModel& model, const OutputSettings& output, bool has_fermions);

}  // namespace diracsea
