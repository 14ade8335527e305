// The link products of one spinor, one vector of sites at a time; see `link_product_reals`. Highway
// includes this once for each instruction set.
#if defined(DIRACSEA_PRODUCT_TERMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_PRODUCT_TERMS_INL
#undef DIRACSEA_PRODUCT_TERMS_INL
#else
#define DIRACSEA_PRODUCT_TERMS_INL
#endif

#include <array>
#include <utility>

#include "fermion/dirac/gauged_kernel.hpp"
#include "fermion/dirac/gauged_spinor-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

/// z = f(x)^+ gamma_j f(x + j), with gamma_j = -i alpha_j - r beta.
template <class T, int kDims, int kSpins, bool kDoublet>
class ProductTerms {
 public:
  using R = RealVector<T>;
  using X = SitesOf<T>;

  /// `sums` points to the patch's first row.
  HWY_INLINE ProductTerms(const Kick<T>& kick, T weight, T* sums, Index sums_stride)
      : psi_(kick.source),
        sums_(sums),
        sums_stride_(sums_stride),
        is_chiral_((kDims == 1 || kSpins == 4) && kick.links->form.phases == 2),
        r_(kick.wilson_r),
        weight_(kDims == 1 && is_chiral_ ? weight / 2 : weight) {}

  /// For a singlet it adds A and B. For a doublet it adds A or, `for_b`, the A of i f(x), which is
  /// B.
  HWY_INLINE void add(const X& x, bool for_b) const {
    T* const sums = sums_ + x.row * sums_stride_ + (for_b ? kDims * kParts * psi_.pitch : 0);
    ValueLayout<R>::prefetch(sums + sums_stride_, x, kDims * kParts);
    if constexpr (kDims > 1) {  // for a pass of its own, which finds the source in memory
      ValueLayout<R>::prefetch(row_near<kDims, 0, 1>(psi_, x) + psi_.row_stride, x, Psi::kReals);
    }
    add_axes(x, kDoublet && for_b, sums + x.along, std::make_integer_sequence<int, kDims>{});
  }

 private:
  using Psi = GaugedSpinor<T, kSpins, kDoublet>;
  using Value = typename Psi::Value;
  /// What one call of `add` gives on a link.
  using Products = std::conditional_t<kDoublet, Su2<R>, ComplexNumber<R>>;
  static constexpr int kParts = Products::kParts;
  static constexpr DiracBasis kBasis = dirac_basis(kDims, kSpins == 4, false);

  template <int... kAxis>
  HWY_INLINE void add_axes(const X& x, bool is_times_i, T* sums,
                           std::integer_sequence<int, kAxis...> /*axes*/) const {
    (add_link<kAxis>(x, is_times_i, sums), ...);
  }

  /// f(x + j)
  template <int kAxis>
  HWY_INLINE Psi read_next(const X& x) const {
    if constexpr (kAxis == kDims - 1) {
      if (leaves_row<kDims, kAxis, 1>(x))
        return Psi::read(cursor_at<kDims, kAxis, 1, true>(psi_, x));
    }
    return Psi::read(cursor_at<kDims, kAxis, 1>(psi_, x));
  }

  /// The first half of the spins has gamma5 = -1, and the second +1.
  template <int kAxis>
  HWY_INLINE void add_link(const X& x, bool is_times_i, T* sums) const {
    const Psi next = read_next<kAxis>(x);
    Cursor<T> here = cursor_at<kDims>(psi_, x);
    const auto next_spin = [&]() DIRACSEA_INLINE {
      const Value value = Psi::next_spin(here);
      return is_times_i ? times_i(value) : value;
    };
    Products halves[2];
    if constexpr (kSpins == 4) {
      halves[0] = products_of(next_spin(), hopped<kAxis, 0>(next));
      halves[0] += products_of(next_spin(), hopped<kAxis, 1>(next));
      halves[1] = products_of(next_spin(), hopped<kAxis, 2>(next));
      halves[1] += products_of(next_spin(), hopped<kAxis, 3>(next));
    } else {
      Value left[2] = {next_spin(), next_spin()};
      Value right[2] = {hopped<kAxis, 0>(next), hopped<kAxis, 1>(next)};
      if (kDims == 1 && is_chiral_) {
        Psi::to_chiral_basis(left[0], left[1]);
        Psi::to_chiral_basis(right[0], right[1]);
      }
      halves[0] = products_of(left[0], right[0]);
      halves[1] = products_of(left[1], right[1]);
    }
    if (is_chiral_) {
      add_to<kAxis>(sums, halves[0]);
      add_to<kAxis>(sums + 2 * kDims * (kDoublet ? 4 : 1) * psi_.pitch, halves[1]);
    } else {
      add_to<kAxis>(sums, halves[0] + halves[1]);
    }
  }

  /// One spin of gamma_j f.
  template <int kAxis, int kSpin>
  HWY_INLINE Value hopped(const Psi& f) const {
    return f.template row_of_sum<kBasis.alpha[kAxis].times_i(3), kBasis.beta.times_i(2), kSpin>(r_);
  }

  static HWY_INLINE Products products_of(const Value& left, const Value& right) {
    if constexpr (kDoublet) {
      const Triplet<R> colours = im_sigma(left, right);
      return {dot(left, right), colours.parts[0], colours.parts[1], colours.parts[2]};
    } else {
      return {dot(left, right), dot(times_i(left), right)};
    }
  }

  template <int kAxis>
  HWY_INLINE void add_to(T* sums, const Products& products) const {
    sums = opaque(sums + (kDoublet ? 4 * kAxis : kAxis) * psi_.pitch);
#pragma GCC unroll 4
    for (int n = 0; n < kParts; ++n) {
      T* const sum = sums + (kDoublet ? n : n * kDims) * psi_.pitch;
      (R::load(sum) + weight_ * products.parts[n]).store(sum);
    }
  }

  Stencil<T> psi_;
  T* sums_;
  Index sums_stride_;
  bool is_chiral_;
  R r_;
  R weight_;  // in 1+1 it undoes the factors sqrt 2 of the chiral basis
};

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
