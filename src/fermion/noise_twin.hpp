#pragma once

#include <optional>

#include "fermion/sector.hpp"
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

  void drift(const FieldDrift& drift) override {
    twin_.drift(drift.factor);
    uniform_.copy_first(twin_.values());
    uniform_.copy_first(twin_.momenta());
  }
  double kick(const Leapfrog& move) override {
    twin_.leapfrog(move);
    return 0;
  }
  bool drifts_in_kick() const override { return true; }
  std::vector<std::span<double>> replicated_arrays() override { return twin_.arrays(); }

  std::string start(const LazyStress& so_far) override;
  std::vector<SharedArray> state() override;
  void measure_series(Record& row, Stress& stress) const override;
  void review_row(const Record& row, Concerns& concerns) const override;

 private:
  const ProcessGrid& grid_;
  const Clock& clock_;
  const ScalarSector& scalars_;
  ScalarField twin_;
  UniformAxes uniform_{grid_};
};

/// Nothing without `noise_check`.
std::optional<SectorPlan> plan_noise_twin(const FermionSetup& setup);

}  // namespace diracsea
