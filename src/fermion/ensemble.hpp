#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "fermion/dirac/dirac_matrices.hpp"
#include "fermion/dirac/links.hpp"
#include "fermion/dirac/spinor.hpp"
#include "fermion/ensemble_plan.hpp"
#include "fermion/mass.hpp"
#include "fermion/stored_fields.hpp"
#include "fermion/stored_form.hpp"
#include "lattice/process_grid.hpp"
#include "lattice/sweep.hpp"

namespace diracsea {

/// Each member is stored as two halves, q and p, that drive each other:
///
///     staggered form    dq/dt = G p    dp/dt = -G q    G = H      psi = q + i p
///     full operator     dq/dt = G p    dp/dt = +G q    G = -iH    psi = (q + p) / 2
///
/// A kick changes one half, its target, by G times the other, its source.
enum class Half { kQ, kP };

/// Sums over this rank's block for one member, before its weight. In a packed pair, U has those of
/// the whole pair, U's less V's, and V has zeros.
struct MemberSums {
  double energy = 0;        // the form of psi^+ H psi that the step conserves
  double scalar = 0;        // psi^+ beta psi
  double pseudoscalar = 0;  // psi^+ beta_5 psi
  double mass_term = 0;     // those two, times Re M and Im M
  double norm = 0;          // the conserved form of psi^+ psi; full operator only
};

/// Where to put the sums of w Im f(x)^+ (-i alpha_j - r beta) G L_j f(x + j), for one half f. Each
/// array is null or has the components of its group's momenta.
struct GaugeCurrents {
  std::array<double, 2> charges{};  // Q, for gamma5 = -1 and +1
  RowArray<double>* u1 = nullptr;   // with G = u1_factor Q
  double u1_factor = 0;
  RowArray<double>* su2 = nullptr;  // with G = su2_factor sigma^a
  double su2_factor = 0;
};

/// factor Re q^+ matrix p, as a part of one component of a density.
struct DensityTerm {
  DiracMatrix matrix;
  double factor = 1;
  int component = 0;
};

/// The members that this rank holds.
inline Range local_members(const ProcessGrid& grid, const EnsemblePlan& plan) {
  return plan.share(grid.ensemble().size(), grid.ensemble().rank());
}

/// The fermion state C = c + sum of w psi psi^+, as spinor fields psi that obey the Dirac equation.
/// Each is a member of the ensemble, and has a weight w. This rank holds the members `local()` on
/// its block; a member is always named by its global number. All calls are collective, except those
/// on one row or on a field's bytes.
///
/// A *stored field* is a q and a p. It holds one member, or a packed pair: the even member U and
/// the next one V, whose weight is the opposite, as
///
///     q = U + Gamma V        p = U - Gamma V        with the Gamma of EnergyFlip
///
/// The kicks need not know that: such a field moves, and acts on phi, as U and V together do.
class Ensemble {
 public:
  virtual ~Ensemble() = default;

  const EnsemblePlan& plan() const { return plan_; }
  const FermionModel& model() const { return model_; }
  Range local() const { return local_; }
  bool sums_bilinears() const { return model_.back_reaction && plan_.needs_bilinears; }

  /// The weights of the local members.
  std::vector<double> weights;

  bool is_packed() const { return is_packed_; }
  Index members_in_field() const { return is_packed_ ? 2 : 1; }
  /// The global numbers of this rank's stored fields.
  Range local_fields() const {
    return {local_.begin / members_in_field(), local_.end / members_in_field()};
  }
  /// The ensemble begins as `plan().packs_pairs` says, but must hold an older checkpoint's members
  /// unpacked. A change loses all members.
  void set_packed(bool is_packed);

  /// A field exactly as it is stored: [half][real component][site of the block], in the plan's
  /// precision.
  virtual void export_field(Index field, std::span<std::byte> bytes) const = 0;
  virtual void import_field(Index field, std::span<const std::byte> bytes) = 0;
  /// Call it after the last change of a member. It renews the halos and the bilinears.
  virtual void members_changed() = 0;
  /// The arrays themselves. Whoever changes them between two steps must exchange their halos, and
  /// then name the changed patches to `renew_bilinears_of_q`. The next step renews those of p.
  virtual AnyStoredFields stored_fields() = 0;
  virtual void renew_bilinears_of_q(std::span<const Patch> patches) = 0;

  /// Sets one row of the mass in which `source` kicks the other half. Between steps q is at the
  /// present time, so starts and observables use the mass of q.
  virtual void set_masses(Half source, Index plane, Index row, ConstRowOf masses) = 0;
  /// One pass over the members: q kicks p for `time_of_q`, and then p kicks q for `time_of_p`. If
  /// `sums_bilinears()`, it also sums those of the new halves over all shares.
  virtual void kick(double time_of_q, double time_of_p) = 0;
  /// Writes `scale` times one half's part of the sums of w psi^+ beta psi and of w psi^+ beta5 psi.
  /// With `noise` it writes instead a random number of the size of their sampling error, found by
  /// comparing half of the samples with all.
  virtual void get_bilinears(Half source, bool noise, Index plane, Index row, double scale,
                             RowOf out) const = 0;

  /// With gauge fields: the same two calls for the links and for the currents.
  virtual void set_links(Half source, const LinkSource& links) = 0;
  virtual void get_currents(Half source, bool noise, const GaugeCurrents& out) const = 0;

  /// Says how the members are stored, for the calls below. `top` bounds the energy levels.
  virtual void set_stored_form(const StoredForm& stored, double top) const = 0;
  /// Sets a member to psi, in the physical form: call `make_stored` after the last. In a packed
  /// pair, set U before V.
  virtual void set_member(Index member, ConstSpinorView psi) = 0;
  /// Copies a member's field psi. The full operator also has a time doubler (q - p) / 2, which is
  /// copied unless `doubler` is empty. For a packed pair it must be.
  virtual void get_member(Index member, SpinorView psi, SpinorView doubler) const = 0;
  /// These two convert all members from the stored form to the physical one, and back.
  virtual void make_physical() = 0;
  virtual void make_stored() = 0;

  /// The sums of each local member. `densities`, unless null, gets the energy and the bilinears at
  /// each site, summed with their weights over this share.
  virtual std::vector<MemberSums> sums(std::vector<Field>* densities = nullptr) const = 0;
  /// Adds the terms of this share's stored fields with their weights, after p has been kicked up to
  /// the time of q. The step conserves such a density exactly. Full operator only.
  virtual void add_conserved_densities(std::span<const DensityTerm> terms,
                                       RowArray<double>& densities) const = 0;
  /// Shows every `stride`th member as `get_member` gives it, in a copy that the visitor may change.
  using Visitor = std::function<void(Index member, Spinor& psi, Spinor& doubler)>;
  void visit(const Visitor& visitor, bool with_doubler = false, Index stride = 1) const;

 protected:
  Ensemble(const ProcessGrid& grid, const EnsemblePlan& plan, const FermionModel& model)
      : weights(local_members(grid, plan).count()),
        plan_(plan),
        model_(model),
        block_(grid.block()),
        local_(local_members(grid, plan)),
        is_packed_(plan.packs_pairs) {}

  /// Replaces the stored fields with as many empty ones as `local_fields()` counts.
  virtual void allocate() = 0;

 private:
  EnsemblePlan plan_;
  FermionModel model_;
  Block block_;
  Range local_;
  bool is_packed_;
};

std::unique_ptr<Ensemble> make_ensemble(const ProcessGrid& grid, const EnsemblePlan& plan,
                                        const FermionModel& model);

/// The bytes of such an ensemble on the busiest rank.
double ensemble_bytes(const Geometry& geometry, const Layout& layout, const EnsemblePlan& plan);

}  // namespace diracsea
