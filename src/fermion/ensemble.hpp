#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "fermion/dirac/spinor.hpp"
#include "fermion/ensemble_plan.hpp"
#include "fermion/model.hpp"
#include "lattice/process_grid.hpp"
#include "lattice/row_array.hpp"

namespace diracsea {

/// Sums over this rank's block for one member, before its weight.
struct MemberSums {
  double energy = 0;        // psi^+ H psi
  double scalar = 0;        // psi^+ beta psi
  double pseudoscalar = 0;  // psi^+ beta_5 psi
  double norm = 0;          // the conserved form of psi^+ psi; full operator only
  double doubler = 0;       // |q - p|^2 / 4; full operator only
};

/// The fermion state as weighted fields that obey the Dirac equation. This rank holds the members
/// `local()` on its block; a member is always named by its global number.
class Ensemble {
 public:
  virtual ~Ensemble() = default;

  const EnsemblePlan& plan() const { return plan_; }
  const FermionModel& model() const { return model_; }
  Range local() const { return local_; }

  /// The weights of the local members. A checkpoint keeps them.
  std::vector<double> weights;
  /// The sampling noise that observables saw at t = 0, alike on all ranks. A checkpoint keeps it.
  std::vector<double> initial_noise;

  /// A member exactly as it is stored: [half][real component][site of the block], in the plan's
  /// precision. Call `members_changed` after the last `import_member`.
  virtual void export_member(Index member, std::span<std::byte> bytes) const = 0;
  virtual void import_member(Index member, std::span<const std::byte> bytes) = 0;
  /// Collective: renews the halos.
  virtual void members_changed() = 0;
  /// Starts a member as psi. Call `members_changed` after the last one.
  virtual void set_member(Index member, const Spinor& psi) = 0;

  /// Tells the fields that they still owe a kick of length `owed` in the scalar `phi`.
  virtual void owe(double owed, const std::array<Field, 2>& phi) = 0;
  /// Advances by `step` in the scalar `phi`, and starts the sum of the currents over the shares.
  virtual void advance(double step, const RowArray<double>& phi) = 0;
  /// Finishes that sum, and adds `scale` times the force on the scalar to `pi`.
  virtual void add_force(double scale, RowArray<double>& pi) = 0;

  /// For each local member, at the time when the scalar is `phi`. Collective.
  virtual std::vector<MemberSums> sums(const std::array<Field, 2>& phi) const = 0;
  /// Shows each local member's field, or the full operator's time doubler (q - p) / 2, in a copy
  /// that the visitor may spoil.
  enum class Part { kField, kDoubler };
  virtual void visit(Part part, const std::function<void(Index, Spinor&)>& visitor) const = 0;

 protected:
  Ensemble(const ProcessGrid& grid, const EnsemblePlan& plan, const FermionModel& model)
      : weights(grid.members(plan.members).count()),
        plan_(plan),
        model_(model),
        local_(grid.members(plan.members)) {}

 private:
  EnsemblePlan plan_;
  FermionModel model_;
  Range local_;
};

std::unique_ptr<Ensemble> make_ensemble(const ProcessGrid& grid, const EnsemblePlan& plan,
                                        const FermionModel& model);

/// The bytes of such an ensemble on the busiest rank.
double ensemble_bytes(const Geometry& geometry, const Layout& layout, const EnsemblePlan& plan);

}  // namespace diracsea
