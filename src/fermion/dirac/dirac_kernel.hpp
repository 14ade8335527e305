#pragma once

#include "fermion/ensemble_plan.hpp"
#include "lattice/halo.hpp"

namespace diracsea {

/// The update that every Dirac operator offers, on one patch: out = base + factor 2a G source.
/// G is H in the staggered form and -iH for the full operator, so that all of it is real.
template <class T>
struct Kick {
  Stencil<T> source;
  const T* base;
  T* out;
  const T* mass;      // 2a M, with the Wilson term's diagonal
  Index mass_stride;  // between the rows of masses and of currents
  Index ahead;        // from `base` to what is needed next, which the kernel prefetches
  T factor;
  T wilson_r;
  std::array<bool, 3> odd;  // in each direction, the staggered sign at the patch's first row
};

/// Sums over one half psi of a field. The energy is in units of 1/2a.
struct PatchSums {
  double energy = 0;
  double scalar = 0;
  double pseudoscalar = 0;
  double overlap = 0;   // psi . out; full operator only
  double distance = 0;  // |psi - out|^2; full operator only
};

/// An operator's updates, on the vector instructions in use.
template <class T>
struct DiracKernel {
  void (*kick)(const Kick<T>& kick);
  /// Also adds `weight` times the currents of (base^2 + out^2) / 2 + source^2. They lack the
  /// staggered form's sign (-1)^(x0 + x1 + x2).
  void (*kick_with_current)(const Kick<T>& kick, T weight, T* current);
  /// Both of the above in one loop, which keeps memory evenly busy. Null where registers run short.
  void (*kick_both)(const Kick<T>& leading, const Kick<T>& trailing, T weight, T* current);
  /// Adds to the sums of the source, for the Hamiltonian with `mass`. Kicks too unless `out` is
  /// null.
  void (*measure)(const Kick<T>& kick, const T* mass, PatchSums& sums);
};

template <class T>
DiracKernel<T> dirac_kernel(const DiracForm& form);
template <>
DiracKernel<float> dirac_kernel(const DiracForm& form);
template <>
DiracKernel<double> dirac_kernel(const DiracForm& form);

}  // namespace diracsea
