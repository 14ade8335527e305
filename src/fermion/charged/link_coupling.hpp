#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "fermion/coupling.hpp"
#include "fermion/dirac/links.hpp"
#include "gauge/sector.hpp"
#include "lattice/uniform_axes.hpp"

namespace diracsea {

/// The fermions' coupling to the gauge fields: those give the links of the Dirac operator, and the
/// fermions' current kicks E. Currents and charges are averaged along the uniform axes. See
/// "Charged fermions" in docs/equations.md.
class LinkCoupling final : public Coupling {
 public:
  LinkCoupling(const ProcessGrid& grid, Ensemble& ensemble, GaugeSector& gauge);

  const GaugeSector& gauge() const { return gauge_; }
  /// The fields that the fermions feel, with U(1) first.
  std::vector<const GaugeField*> fields() const;
  /// U(1), or null if the fermions have no charge.
  const GaugeField* u1() const {
    return ensemble_.plan().form.phases > 0 ? felt_[0].field : nullptr;
  }
  /// The larger |Q| of the two chiralities.
  double largest_charge() const;
  /// Those of the present time. Collective.
  LinkSource links() const { return {gauge_.links_now(), ensemble_.model().chiral_charges()}; }

  void update_background(Half source, const StepScale& now) override;
  /// Pi -= (time / a) J, where J is the part of the current that one half f gives:
  ///
  ///     J_j = (N / 2 dx^d) sum of w Im f(x)^+ (-i alpha_j - r beta) G L_j f(x + j)
  ///
  /// The hops do not depend on a, so they add nothing to rho - d p.
  double back_react(Half source, const StepScale& now, double time) override;

  /// A ChargeSource. The step conserves -N sum of w Re(q^+ G p) / dx^d, for the stored halves with
  /// p kicked up to the time of q. The ensemble must know its stored form.
  double add_charges(Group group, RowArray<double>& density);

  /// From now on each kick of E also hands an estimate of the current's sampling noise to this.
  using NoiseTaker = std::function<void(Group, const RowArray<double>&, double conformal_time)>;
  void send_noise_to(NoiseTaker taker);

  /// The colours of all groups that such fermions feel.
  static int colours_felt(const DiracForm& form) {
    return (form.phases > 0 ? 1 : 0) + (form.doublet ? 3 : 0);
  }
  /// What it holds on the busiest rank.
  static double bytes(const Geometry& geometry, const Layout& layout, const EnsemblePlan& plan);

 private:
  struct Felt {
    GaugeField* field;
    RowArray<double> current;
    std::optional<RowArray<double>> noise{};
  };

  void find_currents(Half source, bool noise);

  const ProcessGrid& grid_;
  Ensemble& ensemble_;
  GaugeSector& gauge_;
  double factor_;  // turns a sum of w psi^+ O psi into N <O> for each comoving volume
  std::vector<Felt> felt_;
  // The current of q ends one step and begins the next, so it is kept until the links move.
  std::optional<Half> currents_of_;
  UniformAxes uniform_{grid_};
  NoiseTaker take_noise_;
};

}  // namespace diracsea
