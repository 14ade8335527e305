#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "fermion/dirac/spinor.hpp"
#include "fermion/ensemble_plan.hpp"
#include "fermion/mass.hpp"
#include "fermion/time_levels.hpp"
#include "lattice/process_grid.hpp"

namespace diracsea {

/// Each field is two halves that drive each other: dq/dt = G p, and dp/dt = -G q in the staggered
/// form, where G = H, or +G q for the full operator, where G = -iH.
enum class Half { kQ, kP };

/// Sums over this rank's block for one member, before its weight.
struct MemberSums {
  double energy = 0;        // the form of psi^+ H psi that the step conserves
  double scalar = 0;        // psi^+ beta psi
  double pseudoscalar = 0;  // psi^+ beta_5 psi
  double mass_term = 0;     // those two, times Re M and Im M
  double norm = 0;          // the conserved form of psi^+ psi; full operator only
};

/// The fermion state as weighted fields that obey the Dirac equation. This rank holds the members
/// `local()` on its block; a member is always named by its global number. Calls that do not work on
/// one row or on a member's bytes are collective.
class Ensemble {
 public:
  virtual ~Ensemble() = default;

  const EnsemblePlan& plan() const { return plan_; }
  const FermionModel& model() const { return model_; }
  Range local() const { return local_; }

  /// The weights of the local members.
  std::vector<double> weights;

  /// A member exactly as it is stored: [half][real component][site of the block], in the plan's
  /// precision.
  virtual void export_member(Index member, std::span<std::byte> bytes) const = 0;
  virtual void import_member(Index member, std::span<const std::byte> bytes) = 0;
  /// Call it after the last change of a member. It renews the halos and the squares of q.
  virtual void members_changed() = 0;

  /// The mass in which a half kicks the other. That of Q is also the one of the present moment.
  virtual void set_masses(Half half, Index plane, Index row, ConstRowOf masses) = 0;
  /// One pass: q kicks p for `time_of_q`, and then p kicks q for `time_of_p`. With back-reaction it
  /// sums the squares of each new half over all shares.
  virtual void kick(double time_of_q, double time_of_p) = 0;
  /// Writes `scale` times a half's part of the sum of w psi^+ beta psi, and of w psi^+ beta5 psi.
  /// With `noise`, it writes how far half the samples lie from all, scaled to the whole's error.
  virtual void get_squares(Half half, bool noise, Index plane, Index row, double scale,
                           RowOf out) const = 0;

  /// Says how the members are stored, for the calls below. Levels reach up to `top`.
  virtual void set_levels(const TimeLevels& levels, double top) const = 0;
  /// Starts a member as psi.
  virtual void set_member(Index member, ConstSpinorView psi) = 0;
  /// Copies a member's field psi. The full operator also has a time doubler (q - p) / 2, which is
  /// copied unless `doubler` is empty.
  virtual void get_member(Index member, SpinorView psi, SpinorView doubler) const = 0;
  /// These two take all members from those levels to plain ones, and back.
  virtual void make_plain() = 0;
  virtual void make_stored() = 0;

  /// For each local member. `densities`, unless null, gets the weighted sums of the first three at
  /// each site, for this share.
  virtual std::vector<MemberSums> sums(std::vector<Field>* densities = nullptr) const = 0;
  /// Shows every `stride`th member as `get_member` gives it, in a copy that the visitor may spoil.
  using Visitor = std::function<void(Index member, Spinor& psi, Spinor& doubler)>;
  void visit(const Visitor& visitor, bool with_doubler = false, Index stride = 1) const;

 protected:
  Ensemble(const ProcessGrid& grid, const EnsemblePlan& plan, const FermionModel& model)
      : weights(grid.members(plan.members).count()),
        plan_(plan),
        model_(model),
        block_(grid.block()),
        local_(grid.members(plan.members)) {}

 private:
  EnsemblePlan plan_;
  FermionModel model_;
  Block block_;
  Range local_;
};

std::unique_ptr<Ensemble> make_ensemble(const ProcessGrid& grid, const EnsemblePlan& plan,
                                        const FermionModel& model);

/// The bytes of such an ensemble on the busiest rank.
double ensemble_bytes(const Geometry& geometry, const Layout& layout, const EnsemblePlan& plan);

}  // namespace diracsea
