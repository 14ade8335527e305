#pragma once

#include <array>

#include "fermion/dirac/spinor.hpp"
#include "lattice/layout.hpp"

namespace diracsea {

class FermionSector;

/// The gauge in which momenta have a meaning: Coulomb gauge, with the whole turns round the box
/// taken out of mean(A). There the mean background is the same at all sites, and a mode of momentum
/// p has the kinetic momentum p - shift. Without a U(1) charge, nothing changes.
class CoulombFrame {
 public:
  CoulombFrame() = default;
  /// For the present time. Collective over `grid.domain()`.
  explicit CoulombFrame(const FermionSector& fermions);

  /// What is left of e Q mean(A): at most half the step between two momenta. The chiralities of
  /// chiral fermions have no common shift, and no mean background, so theirs is 0.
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
