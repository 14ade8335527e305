#pragma once

#include <optional>

#include "gravity/model.hpp"
#include "sector/sector_plan.hpp"

namespace diracsea {

/// Where a checkpoint has the scale factor, H, and cosmic and conformal time.
inline constexpr const char* kBackgroundPath = "gravity/background";

/// The expansion. It advances the Clock's scale factor, H, cosmic time and conformal time. See
/// "Expansion" in docs/cosmology.md.
///
///     fixed:      dH/dt = -d (1 + w) H^2 / 2
///     Friedmann:  dH/dt = -(d + 1) H^2 / 2  +  (rho - d p) / (d (d - 1) M_P^2)
class Background final : public Sector {
 public:
  Background(const SectorContext& context, const GravityModel& model);

  bool is_self_consistent() const { return model_.expansion == Expansion::kFriedmann; }
  /// Advances a and H under the term in H^2 alone, in closed form. `time` is on the run's clock.
  void expand_freely(double time);
  /// Adds the term in rho - d p to H, at a fixed scale factor. `trace` is the sum of rho - d p over
  /// the sites of this rank's block. Collective.
  void kick_hubble(double time, double trace);

  std::string start(const LazyStress& so_far) override;
  /// Sets H from Friedmann's equation. Throws InputError where that has no solution.
  std::string solve_constraint(const LazyStress& so_far, bool is_branch) override;
  void save(NamedNumbers& numbers, const LazyStress& total) const override;
  void prepare(const Restoration& from) override;
  void restore(const Restoration& from, const LazyStress& so_far) override;
  void measure_series(Record& row, Stress& stress) const override;
  bool is_finite() const override;

 private:
  /// rho / H^2 in Friedmann's equation.
  double critical_factor() const;
  double hubble_for(double energy) const;

  const ProcessGrid& grid_;
  Clock& clock_;
  GravityModel model_;
  /// The H^2 that Friedmann's equation gave in the checkpoint that we branch from; 0 if unknown.
  double branched_hubble2_ = 0;
};

std::optional<SectorPlan> plan_background(const Geometry& geometry, const Stepping& stepping,
                                          const GravityModel& model, bool has_fermions);

}  // namespace diracsea
