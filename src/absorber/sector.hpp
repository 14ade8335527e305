#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "absorber/fermion_layer.hpp"
#include "absorber/oscillon_watch.hpp"

namespace diracsea {

/// A layer at the box's faces that takes up the radiation of what lies inside:
///
///     d^2 phi / dt^2  gains  -2 gamma(x) dphi/dt        for every scalar
///     d psi / dt      gains  -gamma(x) (psi - psi0)     see FermionLayer
///
/// The damping is a flow of its own between the steps, and the energy that it takes is summed
/// exactly. So energy_total + energy_absorbed shows the error of the steps alone. It is kept out of
/// the stages of a fourth-order step, since one of those goes backwards and would amplify. See
/// docs/absorber.md.
class Absorber final : public Sector {
 public:
  Absorber(const SectorContext& context, const AbsorberModel& model, const OutputSettings& output);

  // What the integrator calls.
  /// Damps the scalars for half a step.
  void before_step() { lost_before_step_ = damp_scalars(); }
  void kick_copies(double time_of_q, double time_of_p) {
    fermions_.value().kick_copies(time_of_q, time_of_p);
  }
  /// Damps the scalars for the other half, and the fermions for the whole step.
  void after_step();

  std::string start(const LazyStress& so_far) override;
  std::vector<SharedArray> state() override;
  void save(NamedNumbers& numbers, const LazyStress& total) const override;
  void prepare(const Restoration& from) override;
  void restore(const Restoration& from, const LazyStress& so_far) override;
  void measure_series(Record& row, Stress& stress) const override;
  void review_row(const Record& row, Concerns& concerns) const override;
  void review_state(Concerns& concerns) const override;

 private:
  /// Both damp for half a step, and return this rank's part of the energy lost, per volume.
  double damp_scalars();
  double damp(ScalarField& fields) const;

  const ProcessGrid& grid_;
  const Clock& clock_;
  double width_;
  Layer layer_;
  ScalarField& scalars_;
  ScalarField* twin_ = nullptr;  // of the noise check
  std::vector<Patch> patches_;
  Decay<double> half_step_;  // of the scalars' momenta
  std::optional<FermionLayer> fermions_;
  mutable OscillonWatch oscillons_;
  double lost_before_step_ = 0;
  std::array<double, 2> absorbed_{};  // from the scalars, and from the fermions
};

/// Nothing without a layer. `fermions` may be switched off.
std::optional<SectorPlan> plan_absorber(const AbsorberModel& model, const FermionSetup& fermions);

}  // namespace diracsea
