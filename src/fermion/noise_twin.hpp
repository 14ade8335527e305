#pragma once

#include <optional>

#include "fermion/sector.hpp"
#include "gauge/gauge_twin.hpp"
#include "lattice/uniform_axes.hpp"

namespace diracsea {

/// Estimates the sampling error of phi from a single run. The twin is a copy of the scalars with
/// its own Laplacian and potential, which feels the force of only half of the samples. It does not
/// act on the fermions. Its distance from phi is about as large as that of phi from the exact
/// solution. See "The noise check" in docs/equations.md.
class NoiseTwin final : public ClassicalSector {
 public:
  explicit NoiseTwin(const SectorContext& context);

  ScalarField& fields() { return twin_; }
  /// The twin's own U(1) field, whose momenta are those less the run's. Null if it has none.
  GaugeField* u1() const { return gauge_twin_ ? gauge_twin_->u1() : nullptr; }

  void drift(const FieldDrift& drift) override;
  void prepare_kick(const Leapfrog& move) override;
  double kick(const Leapfrog& move) override;
  bool drifts_in_kick() const override { return true; }
  std::vector<std::span<double>> replicated_arrays() override;

  std::string start(const LazyStress& so_far) override;
  std::vector<SharedArray> state() override;
  void measure_series(Record& row, Stress& stress) const override;
  void review_row(const Record& row, Concerns& concerns) const override;

 private:
  const ProcessGrid& grid_;
  const Clock& clock_;
  ScalarSector& scalars_;
  ScalarField twin_;
  std::optional<GaugeTwin> gauge_twin_;
  UniformAxes uniform_{grid_};
};

/// Nothing without `noise_check`.
std::optional<SectorPlan> plan_noise_twin(const FermionSetup& setup, const GaugeModel& gauge);

/// Whether such a run's twin has its own U(1) field.
bool twin_has_u1(const FermionSetup& setup, const GaugeModel& gauge);

}  // namespace diracsea
