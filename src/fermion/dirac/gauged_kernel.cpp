// The kernels of the Dirac operators with links. Only the kick and the link products are compiled
// for each kind of spinor. The sums at one site read their Dirac matrices at run time.
#include "fermion/dirac/gauged_kernel.hpp"

#include <hwy/aligned_allocator.h>

#include <algorithm>

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fermion/dirac/gauged_kernel.cpp"
#include <hwy/foreach_target.h>

#include "fermion/dirac/gauged_terms-inl.hpp"
#include "fermion/dirac/product_terms-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

/// Adds the weighted bilinears of psi at x to those of the patch.
template <class Terms, class T>
HWY_INLINE void add_bilinears_at(const SitesOf<T>& x, const typename Terms::Psi& psi,
                                 const Bilinears<T>& bilinears, Index stride, Index pitch,
                                 bool is_complex) {
  using R = RealVector<T>;
  T* const sum = bilinears.sums + x.row * stride + x.along;
  const R weight = bilinears.weights[0];
  hwy::Prefetch(sum + stride);
  (R::load(sum) + weight * psi.template bilinear<Terms::kBasis.beta>()).store(sum);
  if (!is_complex) return;
  hwy::Prefetch(sum + pitch + stride);
  (R::load(sum + pitch) + weight * psi.template bilinear<Terms::kBasis.beta5>()).store(sum + pitch);
}

/// It skips the bilinears if their sums are null.
template <class T, int kDims, int kSpins, bool kDoublet>
HWY_NOINLINE void gauged_kick(const Kick<T>& kick, Bilinears<T> bilinears) {
  using Terms = GaugedTerms<T, kDims, kSpins, kDoublet>;
  using Psi = typename Terms::Psi;
  using R = RealVector<T>;
  const Terms terms(kick);
  const bool is_complex = kick.links->form.complex_mass;
  const R factor = kick.factor;
  const Index pitch = kick.source.pitch;
  const Index row_stride = kick.source.row_stride;
  const Index mass_stride = kick.mass_stride;
  const T* const masses = kick.mass;
  const T* const base = kick.base;
  const Index ahead = kick.ahead;
  T* const out = kick.out;
  for_each_vector_of<kDims>(kick.source, [&](const SitesOf<T>& x) DIRACSEA_INLINE {
    const Index row = x.row * row_stride;
    const T* mass = masses + x.row * mass_stride + x.along;
    hwy::Prefetch(mass + mass_stride);
    Psi psi = terms.generated(x, mass, is_complex ? mass + pitch : nullptr);
    // The updates that trail this one reach two rows back into the band before; see Sweep.
    if (kDims == 3 && x.row < 2) {
      ValueLayout<R>::prefetch(base + ahead + row - 2 * row_stride, x, Psi::kReals);
    }
    Cursor<T> old{opaque(base + row + x.along), pitch};
#pragma GCC unroll 4
    for (int spin = 0; spin < kSpins; ++spin) {
      auto& value = psi.spins[spin];
      const auto before = Psi::next_spin(old);
#pragma GCC unroll 4
      for (int n = 0; n < Psi::Value::kParts; ++n) {
        value.parts[n] = x.without_padding(before.parts[n] + factor * value.parts[n]);
      }
    }
    psi.write(opaque(out + row + x.along), pitch);
    if (bilinears.sums == nullptr) return;
    add_bilinears_at<Terms>(x, psi, bilinears, mass_stride, pitch, is_complex);
  });
}

template <class T, int kDims, int kSpins, bool kDoublet>
void add_source_bilinears(const Kick<T>& kick, Bilinears<T> bilinears) {
  using Terms = GaugedTerms<T, kDims, kSpins, kDoublet>;
  const Stencil<T>& at = kick.source;
  for_each_vector_of<kDims>(at, [&](const SitesOf<T>& x) DIRACSEA_INLINE {
    add_bilinears_at<Terms>(x, Terms::Psi::read(cursor_at<kDims>(at, x)), bilinears,
                            kick.mass_stride, at.pitch, kick.links->form.complex_mass);
  });
}

// The padding of the source is zero, so that of the products stays zero too.
template <class T, int kDims, int kSpins, bool kDoublet>
void add_link_products(const Kick<T>& kick, T weight, T* sums, Index row_stride) {
  const ProductTerms<T, kDims, kSpins, kDoublet> terms(kick, weight, sums, row_stride);
  const int rounds = kDoublet && kick.links->form.phases > 0 ? 2 : 1;
#pragma GCC unroll 1
  for (int round = 0; round < rounds; ++round) {
    for_each_vector_of<kDims>(kick.source, [&](const SitesOf<T>& x) DIRACSEA_INLINE {
      terms.add(x, opaque(round) == 1);
    });
  }
}

// A phase c + i s turns A into c A - s B, and B into s A + c B. Read as matrices like U, they then
// give the current (U A)_a for G = sigma^a, and (U B)_0 for G = 1.
template <class T>
void find_currents(const DiracForm& form, const CurrentRow<T>& row) {
  using R = RealVector<T>;
  const int dims = form.dims;
  const Index pitch = row.pitch;
  for (int j = 0; j < dims; ++j) {
    for (Index x = 0; x < row.length; x += R::kLanes) {
      const auto real = [&](const T* values, int entry)
                            DIRACSEA_INLINE { return R::load(values + entry * pitch + x); };
      const auto matrix = [&](const T* values, int entry) DIRACSEA_INLINE {
        return Su2<R>{real(values, 4 * entry), real(values, 4 * entry + 1),
                      real(values, 4 * entry + 2), real(values, 4 * entry + 3)};
      };
      R of_u1 = T(0);
      Su2<R> turned = form.phases == 0 ? matrix(row.products, j) : zero<Su2<R>>();
      for (int k = 0; k < form.phases; ++k) {
        const R c = real(row.links, phase_entry(dims, form.doublet, k, j));
        const R s = real(row.links, phase_entry(dims, form.doublet, k, j) + 1);
        const int of_a = 2 * k * dims + j;
        if (form.doublet) {
          const Su2<R> a = matrix(row.products, of_a);
          const Su2<R> b = matrix(row.products, of_a + dims);
          turned += c * a - s * b;
          of_u1 += row.charges[k] * dot(adjoint(matrix(row.links, j)), s * a + c * b);
        } else {
          of_u1 +=
              row.charges[k] * (s * real(row.products, of_a) + c * real(row.products, of_a + dims));
        }
      }
      T* const currents = row.currents + 4 * j * pitch + x;
      of_u1.store(currents);
      if (!form.doublet) continue;
      const Su2<R> product = matrix(row.links, j) * turned;
      for (int a = 1; a < 4; ++a) product.parts[a].store(currents + a * pitch);
    }
  }
}

/// The quadratic form Re left^+ matrix right of stored fields, at one vector of sites.
template <class T>
class QuadraticForm {
 public:
  using R = RealVector<T>;

  HWY_INLINE QuadraticForm(const DiracMatrix& matrix, Index pitch)
      : reals_(2 * matrix.size), pitch_(pitch) {
    for (int real = 0; real < reals_; ++real) {
      columns_[real] = matrix.real_column(real) * pitch;
      signs_[real] = matrix.real_is_negative(real) ? -1 : 1;
    }
  }

  HWY_INLINE R operator()(const T* left, const T* right) const {
    R sum = T(0);
    for (int real = 0; real < reals_; ++real) {
      sum += R(signs_[real] * R::load(left + real * pitch_)) * R::load(right + columns_[real]);
    }
    return sum;
  }

 private:
  int reals_;
  Index pitch_;
  std::array<Index, 2 * DiracMatrix::kLargest> columns_{};
  std::array<T, 2 * DiracMatrix::kLargest> signs_{};
};

/// Calls `visit(row, first site)` for each vector of sites in a patch.
template <class T, class Visit>
HWY_INLINE void each_vector_in(const Stencil<T>& patch, const Visit& visit) {
  const Index end = HWY_MIN(patch.sites.end, patch.length);
  for (Index row = 0; row < patch.row_count; ++row) {
    for (Index x = patch.sites.begin; x < end; x += RealVector<T>::kLanes) visit(row, x);
  }
}

/// beta, or beta5 for the mass's second component.
inline DiracMatrix mass_matrix(const DiracForm& form, int component) {
  const DiracBasis basis = dirac_basis(form.dims, form.complex_mass, false);
  return in_each_colour(component == 0 ? basis.beta : basis.beta5, form.colours());
}

template <class T>
using KickFunction = void (*)(const Kick<T>&);

template <class T, int kDims, int kSpins, bool kDoublet>
void kick_alone(const Kick<T>& kick) {
  gauged_kick<T, kDims, kSpins, kDoublet>(kick, {});
}

/// The sums of `Measurement` in dirac_kernel-inl.hpp, from G q and G p on the patch.
template <class T>
HWY_NOINLINE void measure_with(KickFunction<T> apply, const Kick<T>& kick, const Stencil<T>& p,
                               Densities<T> densities, PatchSums& sums) {
  using R = RealVector<T>;
  const DiracForm& form = kick.links->form;
  const Stencil<T>& q = kick.source;
  const Index size = q.row_count * q.row_stride;
  const auto work = hwy::AllocateAligned<T>(3 * size);
  T* const of_q = work.get();
  std::fill_n(of_q, 2 * size, 0);
  T* const of_p = of_q + size;
  T* const p_now = of_p + size;
  Kick<T> generate = kick;
  generate.factor = 1;
  generate.base = generate.out = of_q;
  apply(generate);
  generate.source = p;
  generate.base = generate.out = of_p;
  apply(generate);

  const QuadraticForm<T> overlap(unit_matrix(form.components()), q.pitch);
  const QuadraticForm<T> energy(unit_matrix(form.components()).times_i(1), q.pitch);
  const QuadraticForm<T> bilinears[2] = {{mass_matrix(form, 0), q.pitch},
                                         {mass_matrix(form, 1), q.pitch}};
  const R factor = kick.factor;
  R totals[3] = {T(0), T(0), T(0)};  // in the order of the densities
  R mass_term = T(0);
  R norm = T(0);
  each_vector_in(q, [&](Index row, Index x) DIRACSEA_INLINE {
    const Index at = row * q.row_stride + x;
    const auto add = [&](int component, R density) DIRACSEA_INLINE {
      totals[component] += density;
      if (densities.stride == 0) return;
      T* sum = densities.sums + row * densities.stride + component * q.pitch + x;
      (R::load(sum) + densities.weight * density).store(sum);
    };
    for (Index i = at; i < at + form.reals() * q.pitch; i += q.pitch) {
      (R::load(p.centre + i) + factor * R::load(of_q + i)).store(p_now + i);
    }
    add(0, energy(q.centre + at, of_q + at) + energy(p_now + at, of_p + at) +
               factor * energy(of_q + at, of_p + at));
    for (int c = 0; c < form.mass_components(); ++c) {
      const QuadraticForm<T>& bilinear = bilinears[c];
      const R density = bilinear(q.centre + at, q.centre + at) + bilinear(p_now + at, p_now + at) +
                        R(factor * factor) * bilinear(of_q + at, of_q + at);
      add(1 + c, density);
      mass_term += R::load(kick.mass + row * kick.mass_stride + c * q.pitch + x) * density;
    }
    norm += overlap(q.centre + at, p_now + at);
  });
  sums.energy += sum_of_lanes(totals[0]);
  sums.scalar += sum_of_lanes(totals[1]);
  sums.pseudoscalar += sum_of_lanes(totals[2]);
  sums.mass_term += sum_of_lanes(mass_term);
  sums.overlap += sum_of_lanes(norm);
}

template <class T, KickFunction<T> kKick>
void measure_field(const Kick<T>& kick, const Stencil<T>& p, Densities<T> densities,
                   PatchSums& sums) {
  measure_with(kKick, kick, p, densities, sums);
}

template <class T, int kDims, int kSpins, bool kDoublet>
GaugedKernels<T> kernels_of() {
  constexpr KickFunction<T> kKick = kick_alone<T, kDims, kSpins, kDoublet>;
  return {{kKick, gauged_kick<T, kDims, kSpins, kDoublet>, nullptr,
           add_source_bilinears<T, kDims, kSpins, kDoublet>, measure_field<T, kKick>},
          {add_link_products<T, kDims, kSpins, kDoublet>, find_currents<T>}};
}

template <class T, bool kDoublet>
GaugedKernels<T> kernels_for(const DiracForm& form) {
  if (form.dims == 1) return kernels_of<T, 1, 2, kDoublet>();
  if (form.dims == 3) return kernels_of<T, 3, 4, kDoublet>();
  return form.spins() == 2 ? kernels_of<T, 2, 2, kDoublet>() : kernels_of<T, 2, 4, kDoublet>();
}

GaugedKernels<float> single_gauged_kernels(const DiracForm& form) {
  return form.doublet ? kernels_for<float, true>(form) : kernels_for<float, false>(form);
}

GaugedKernels<double> double_gauged_kernels(const DiracForm& form) {
  return form.doublet ? kernels_for<double, true>(form) : kernels_for<double, false>(form);
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

template <>
GaugedKernels<float> gauged_kernels(const DiracForm& form) {
  return DIRACSEA_KERNEL(single_gauged_kernels)(form);
}

template <>
GaugedKernels<double> gauged_kernels(const DiracForm& form) {
  return DIRACSEA_KERNEL(double_gauged_kernels)(form);
}

}  // namespace diracsea
#endif
