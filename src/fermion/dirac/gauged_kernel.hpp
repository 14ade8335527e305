#pragma once

#include "fermion/dirac/dirac_kernel.hpp"
#include "fermion/dirac/links.hpp"

namespace diracsea {

/// The current on a link is Im f(x)^+ gamma_j G L_j f(x + j), with gamma_j = -i alpha_j - r beta.
/// Its *link products* are what is left without the link L and the generator G:
///
///     z = f(x)^+ gamma_j f(x + j)
///     z_a = f(x)^+ sigma^a gamma_j f(x + j)        for a doublet
///
/// They are stored as A = (Re z, Im z_a) and, for charged fermions, B = (Im z, -Re z_a). A site has
/// A for each axis and then B for each axis. Chiral fermions have all that for each chirality.
constexpr int link_product_reals(const DiracForm& form) {
  return form.dims * (form.doublet ? 4 : 1) * std::max(2 * form.phases, 1);
}

/// The currents that one row of link products gives in the links of the same row.
template <class T>
struct CurrentRow {
  const T* products;
  const T* links;
  Index length;
  Index pitch;
  std::array<T, 2> charges;
  /// For each axis: the current for G = Q, and then the three for G = sigma^a.
  T* currents;
};

/// What the operators with links offer besides a DiracKernel.
template <class T>
struct CurrentKernel {
  /// Adds `weight` times the link products of the kick's source to the patch's first row `sums`.
  void (*add_products)(const Kick<T>& kick, T weight, T* sums, Index row_stride);
  void (*find_currents)(const DiracForm& form, const CurrentRow<T>& row);
};

template <class T>
struct GaugedKernels {
  DiracKernel<T> dirac;
  CurrentKernel<T> current;
};

/// For a form that `is_gauged`.
template <class T>
GaugedKernels<T> gauged_kernels(const DiracForm& form);
template <>
GaugedKernels<float> gauged_kernels(const DiracForm& form);
template <>
GaugedKernels<double> gauged_kernels(const DiracForm& form);

}  // namespace diracsea
