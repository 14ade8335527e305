#pragma once

#include <array>

#include "fermion/dirac/spinor.hpp"
#include "lattice/layout.hpp"

namespace diracsea {

class FermionSector;

/// The gauge in which the fermions' momenta have a meaning. With A = grad chi + mean(A) + A_T, a
/// field enters it by
///
///     psi(x) -> exp(-i e Q chi(x) - i K.x) psi(x)
///
/// The first term leads to Coulomb gauge, where the mean background is the same at all sites. K is
/// the momentum of the box that lies nearest to e Q mean(A). A plane wave of momentum p then has
/// the kinetic momentum p - shift, with shift = e Q mean(A) - K. Without a U(1) charge, nothing
/// changes.
class CoulombFrame {
 public:
  CoulombFrame() = default;
  /// For the present time. Collective over `grid.domain()`.
  explicit CoulombFrame(const FermionSector& fermions);

  /// At most half the step between two momenta. It is 0 where the two chiralities differ in Q,
  /// since those fermions take the mean background only if mean(A) is 0.
  const Point& shift() const { return shift_; }

  /// Takes a field in position space from the run's gauge to this one, or back.
  void enter(SpinorView psi) const { turn(psi, false); }
  void leave(SpinorView psi) const { turn(psi, true); }

  /// What it holds on the busiest rank, and needs while it is made.
  static double bytes(const Geometry& geometry, const Layout& layout, const DiracForm& form);

 private:
  void turn(SpinorView psi, bool back) const;

  DiracForm form_;
  std::array<ComplexField, 2> phases_;  // for each chirality that has its own
  Point shift_{};
};

}  // namespace diracsea
