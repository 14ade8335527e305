#pragma once

#include <memory>
#include <optional>
#include <string>

#include "absorber/member_damping.hpp"
#include "fermion/sector.hpp"

namespace diracsea {

/// The fermions' part of the absorbing layer. To damp the members themselves would empty the Dirac
/// sea. So each member has a copy, which starts from the same random numbers in the layer's
/// constant mass, moves in that mass, and acts on nothing. The layer damps their difference, which
/// is what the fields inside the box have scattered. All calls but `state` are collective.
class FermionLayer {
 public:
  FermionLayer(FermionSector& fermions, const Layer& layer);

  /// Moves the copies as FermionSector::kick_spinors moves the members.
  void kick_copies(double time_of_q, double time_of_p) { copies_->kick(time_of_q, time_of_p); }
  /// Damps for one step. Returns this rank's part of the energy lost, per volume.
  double damp();

  // See Sector for these.
  void start();
  SharedArray state();
  void save(NamedNumbers& numbers) const;
  void prepare(const Restoration& from);
  void restore(const Restoration& from);

  /// The rms of M - (the copies' mass) in the layer, weighted by its profile.
  double mass_mismatch() const;
  ConstantMass mass() const { return fermions_.mass_law()(phi()); }

 private:
  /// The mean of phi in the layer when the copies began, weighted by its profile. The first call
  /// measures it, unless a checkpoint has given it.
  Complex phi() const;
  /// The mean of `quantity(phi)` over the layer, weighted by its profile.
  template <class Quantity>
  Complex layer_mean(const Quantity& quantity) const;
  /// Sets the copies' mass, and tells them how they are stored.
  void tell_copies(const StoredForm& stored, ConstantMass mass);
  /// Makes the copies from members that have already moved.
  void derive_copies();

  FermionSector& fermions_;
  const Layer& layer_;
  std::unique_ptr<Ensemble> copies_;
  std::unique_ptr<MemberDamping> damping_;
  mutable std::optional<Complex> phi_;
  bool members_are_inherited_ = false;  // from a checkpoint
};

/// The fermions as the copies are: they exert no force.
FermionSetup setup_of_copies(FermionSetup members);

}  // namespace diracsea
