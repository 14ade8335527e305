#pragma once

#include <vector>

#include "fermion/model.hpp"
#include "potential/model.hpp"

namespace diracsea {

/// A node of the sum over fermion momenta, with omega^2 = momentum2 + |M + Wilson term|^2.
struct SeaMode {
  double weight = 1;     // the number of momenta that it stands for
  double momentum2 = 0;  // the sum of (sin(dx p) / dx)^2; exactly 0 for a zero mode
  int corner = 0;        // how many p_j lie nearer to pi / dx than to 0; 0 for naive fermions
  double excess = 0;     // the Wilson term, less its value at that corner
};

/// The sum over a lattice's fermion momenta, compressed without loss of accuracy for any M. The
/// summands are smooth except near the corners of the Brillouin zone, so each axis keeps the
/// momenta next to a corner and takes a Gauss rule on each octave of the rest.
class SeaModes {
 public:
  SeaModes(const Geometry& geometry, const FermionModel& fermions);

  /// The Wilson term at a corner.
  double corner_mass(int corner) const { return corner * corner_step_; }
  int corners() const { return corner_step_ == 0 ? 1 : dims_ + 1; }

  template <class Visit>
  void for_each(Visit&& visit) const {
    // Axes of equal extent are interchangeable: take their nodes in order, and count the orders.
    for (std::size_t i = 0; i < axes_[0].size(); ++i) {
      for (std::size_t j = repeats_[1] ? i : 0; j < axes_[1].size(); ++j) {
        const SeaMode plane = joined(axes_[0][i], axes_[1][j]);
        for (std::size_t k = repeats_[2] ? j : 0; k < axes_[2].size(); ++k) {
          SeaMode mode = joined(plane, axes_[2][k]);
          mode.weight *= orders(repeats_[1] && i != j, repeats_[2] && j != k);
          visit(mode);
        }
      }
    }
  }

 private:
  static SeaMode joined(const SeaMode& a, const SeaMode& b) {
    return {a.weight * b.weight, a.momentum2 + b.momentum2, a.corner + b.corner,
            a.excess + b.excess};
  }
  int orders(bool first_differ, bool last_differ) const {
    if (first_differ && last_differ) return 6;
    if (!first_differ && !last_differ) return 1;
    return repeats_[1] && repeats_[2] ? 3 : 2;
  }

  int dims_;
  double corner_step_;
  std::array<std::vector<SeaMode>, 3> axes_;
  std::array<bool, 3> repeats_{};  // whether an axis has the extent of the one before
};

}  // namespace diracsea
