#pragma once

#include "fermion/ensemble_plan.hpp"
#include "lattice/halo.hpp"

namespace diracsea {

/// Fields of one real component can be kicked in bundles of so many, stored as the components of
/// one array. They then share the loads of the mass and the updates of the bilinears:
///
///     row y:      field 0 | field 1 | field 2 | field 3         mass, bilinears
///     row y + 1:  field 0 | field 1 | field 2 | field 3         mass, bilinears
inline constexpr int kBundle = 4;
/// In three dimensions a bundle's planes would outgrow the cache.
constexpr bool can_bundle(const DiracForm& form) { return form.reals() == 1 && form.dims == 2; }

template <class T>
class DiracLinks;

/// The update that every Dirac operator offers, on one patch: out = base + factor 2 dx G source.
/// G is H in the staggered form and -iH for the full operator, so that all of it is real.
template <class T>
struct Kick {
  Stencil<T> source;
  const T* base;
  T* out;
  const T* mass;      // 2 dx M, with the Wilson term's diagonal
  Index mass_stride;  // between the rows of masses and of bilinears
  Index ahead;        // from `base` to what is needed next, which the kernel prefetches
  T factor;
  T wilson_r;
  std::array<bool, 3> odd;     // in each direction, the staggered sign at the patch's first row
  const DiracLinks<T>* links;  // null without gauge fields
  Index plane;                 // where the patch lies in the block
  Index row;
};

/// Where a kernel adds each field's weight times psi^+ beta psi and, for a complex mass, psi^+
/// beta5 psi. They lack the staggered form's sign (-1)^(x0 + x1 + x2).
template <class T>
struct Bilinears {
  T* sums;
  std::array<T, kBundle> weights;
};

/// Sums over the sites of one member. Its stored p lags in time: p + factor 2 dx G q is at the time
/// of q.
struct PatchSums {
  double energy = 0;  // q.Hq + p.H(p as far ahead of q as it lags), in units of 1 / 2 dx
  double scalar = 0;
  double pseudoscalar = 0;
  double mass_term = 0;  // those two, times the kernel's masses
  double overlap = 0;    // q.p; full operator only
};

/// Where `measure` adds `weight` times the densities of the first three sums, as components.
template <class T>
struct Densities {
  T* sums = nullptr;
  Index stride = 0;
  T weight = 0;
};

/// The functions of one operator, compiled for the vector instructions in use.
template <class T>
struct DiracKernel {
  void (*kick)(const Kick<T>& kick);
  /// Also adds the bilinears of `out`.
  void (*kick_with_bilinears)(const Kick<T>& kick, Bilinears<T> bilinears);
  /// Two such kicks in one loop, so that memory is read at an even rate. Null for an operator
  /// that would run out of registers.
  void (*kick_both)(const Kick<T>& leading, Bilinears<T> leading_bilinears, const Kick<T>& trailing,
                    Bilinears<T> trailing_bilinears);
  /// Adds the bilinears of the source, with the same bits as the kick that made it.
  void (*add_bilinears)(const Kick<T>& kick, Bilinears<T> bilinears);
  /// Adds to the sums of the field whose q is the kick's source. It writes neither half.
  void (*measure)(const Kick<T>& kick, const Stencil<T>& p, Densities<T> densities,
                  PatchSums& sums);
};

/// With `bundles`, the two kicks that add bilinears take a bundle in place of one field.
template <class T>
DiracKernel<T> dirac_kernel(const DiracForm& form, bool bundles);
template <>
DiracKernel<float> dirac_kernel(const DiracForm& form, bool bundles);
template <>
DiracKernel<double> dirac_kernel(const DiracForm& form, bool bundles);

}  // namespace diracsea
