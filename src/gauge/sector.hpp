#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "gauge/gauge_field.hpp"
#include "gauge/gauged_scalars.hpp"
#include "gauge/gauss_law.hpp"
#include "scalar/sector.hpp"

namespace diracsea {

/// What the gauge sector needs to know of a run.
struct GaugeSetup {
  Geometry geometry;
  Stepping stepping;
  GaugeModel gauge;
  ScalarModel scalar;
  OutputSettings output;
  std::uint64_t seed = 1;
  bool has_fermions = false;

  /// In one step.
  int leapfrogs() const {
    return stepping.stages() * (has_fermions ? 2 * stepping.substeps_at(geometry.spacing) : 1);
  }
};

/// The gauge fields, and their coupling to the scalars. See "Gauge fields" in docs/equations.md.
///
/// Other matter couples to them in four ways:
///
///     links_now()                      the links that it feels
///     GaugeField::kick_by_current()    its current kicks E
///     add_charge_source()              its charge enters Gauss's law
///     GaugeField::set_z()              its sea renormalises the field
///
/// An observer reads `GaugeField::links_now` and `momenta`, and `ScalarSector::now`.
class GaugeSector final : public ClassicalSector {
 public:
  GaugeSector(const SectorContext& context, const GaugeSetup& setup);

  /// The run's groups, with U(1) first.
  const std::vector<std::unique_ptr<GaugeField>>& fields() const { return fields_; }
  /// Null if the run lacks that group.
  GaugeField* field(Group group) const;
  const GaugedScalars& gauged_scalars() const { return gauged_scalars_; }

  /// The links at the present time. Collective, but free if no leapfrog came since the last call.
  LinkArrays links_now() const { return gauged_scalars_.links_now(); }
  /// Call it before the start. The source must outlive the sector's last measurement.
  void add_charge_source(ChargeSource source) { sources_.push_back(std::move(source)); }
  /// Multiplies the momenta by `factor`, and so the static charges too. That keeps Gauss's law if
  /// the charged matter's momenta are multiplied likewise. Does not communicate.
  void scale_momenta(double factor);

  /// Tells of a U(1) charge |Q| besides the scalars', for the warning of too strong a field.
  void note_matter_charge(double charge) { other_charge_ = charge; }

  void drift(const FieldDrift& drift) override;
  void prepare_kick(const Leapfrog& move) override;
  double kick(const Leapfrog& move) override;
  bool drifts_in_kick() const override { return true; }

  std::string start(const LazyStress& so_far) override;
  std::string solve_constraint(const LazyStress& so_far, bool is_branch) override;
  std::vector<SharedArray> state() override;
  std::vector<std::span<double>> replicated_arrays() override;
  void save(NamedNumbers& numbers, const LazyStress& total) const override;
  void prepare(const Restoration& from) override;

  /// The energies are without Z_A. As for the scalar, the part Z_A - 1 is the fermions' to add.
  void measure_series(Record& row, Stress& stress) const override;
  void measure_spectra(Record& row, const LazyStress& total) const override;
  void add_snapshot(SnapshotFields& fields) const override;
  void review_row(const Record& row, Concerns& concerns) const override;
  bool is_finite() const override;

 private:
  const ProcessGrid& grid_;
  const Clock& clock_;
  ScalarSector& scalars_;
  bool solves_gauss_;
  std::uint64_t seed_;
  std::vector<std::unique_ptr<GaugeField>> fields_;
  GaugedScalars gauged_scalars_;
  std::vector<ChargeSource> sources_;
  double other_charge_ = 0;
  // These have an entry for each of `fields_`.
  std::vector<GaussLaw> laws_;
  std::vector<double> stored_violations_;       // in the checkpoint that we come from
  mutable std::vector<double> largest_fields_;  // comoving |B|, in the last row of the series
};

/// Nothing if the run has no gauge field.
std::optional<SectorPlan> plan_gauge(const GaugeSetup& setup);

}  // namespace diracsea
