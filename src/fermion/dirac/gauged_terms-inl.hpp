// The Dirac operator with links, one vector of sites at a time. Highway includes this once for each
// instruction set.
#if defined(DIRACSEA_GAUGED_TERMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_GAUGED_TERMS_INL
#undef DIRACSEA_GAUGED_TERMS_INL
#else
#define DIRACSEA_GAUGED_TERMS_INL
#endif

#include <type_traits>
#include <utility>

#include "fermion/dirac/dirac_matrices.hpp"
#include "fermion/dirac/gauged_kernel.hpp"
#include "lattice/kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

/// Like `for_each_vector`, but with one copy of `update` where that has three. These kernels are
/// long, so they hardly notice the branches at the ends of a row, and they compile faster.
template <int kDims, class T, class Update>
HWY_INLINE void for_each_vector_of(const Stencil<T>& patch, const Update& update) {
  constexpr Index kLanes = RealVector<T>::kLanes;
  const Index last = (patch.length - 1) & -kLanes;
  const Index end = HWY_MIN(patch.sites.end, patch.length);
  const hn::ScalableTag<T> tag;
  const typename SitesOf<T>::EndLanes lanes{hn::FirstN(tag, 1),
                                            hn::FirstN(tag, patch.length - 1 - last),
                                            hn::FirstN(tag, patch.length - last)};
  const Coord unused_origin{};
  for (Index row = 0; row < patch.row_count; ++row) {
    for (Index along = patch.sites.begin; along < end; along += kLanes) {
      update(SitesOf<T>{kDims, along == last, along == 0, lanes, unused_origin, row,
                        row + 1 == patch.row_count, along});
    }
  }
}

/// With u = L_j(x) psi(x + j) and d = L_j^+(x - j) psi(x - j), and the Wilson term's diagonal in M,
///
///     2 dx G psi = sum over j of [-alpha_j (u - d) + i r beta (u + d)] - 2 i dx (beta, beta5).M
///     psi
///
/// A Value holds the colours of one spin component. Whether there are phases, whether they are
/// chiral, and r, are read at run time.
template <class T, int kDims, int kSpins, bool kDoublet>
class GaugedTerms {
 public:
  using R = RealVector<T>;
  using X = SitesOf<T>;
  using Value = std::conditional_t<kDoublet, Doublet<R>, ComplexNumber<R>>;
  using Values = std::array<Value, kSpins>;
  static constexpr int kReals = kSpins * Value::kParts;

  HWY_INLINE explicit GaugedTerms(const Kick<T>& kick)
      : psi_(kick.source),
        is_charged_(!kDoublet || kick.links->form.phases > 0),
        is_chiral_((kDims == 1 || kSpins == 4) && kick.links->form.phases == 2),
        r_(kick.wilson_r) {}

  /// Where a stored field has one part of a Value: all real parts come first, colour by colour.
  static constexpr int real_of(int spin, int part) {
    return part % 2 * (kReals / 2) + part / 2 * kSpins + spin;
  }

  /// 2 dx G psi. `imag_mass` is null for a real mass.
  HWY_INLINE Values generated(const X& x, const StencilView<R>& links, const T* mass,
                              const T* imag_mass) const {
    Values sum;
#pragma GCC unroll 4
    for (int spin = 0; spin < kSpins; ++spin) sum[spin] = zero<Value>();
    add_mass<kBasis.beta.times_i(3)>(x, R::load(mass), sum, EachSpin{});
    if (imag_mass != nullptr) {
      add_mass<kBasis.beta5.times_i(3)>(x, R::load(imag_mass), sum, EachSpin{});
    }
    add_hops(x, links, sum, EachAxis{});
    return sum;
  }

  /// Adds the link products at x to `sums`, which points to the sites' first; see
  /// `link_product_reals`.
  HWY_INLINE void add_products(const X& x, R weight, T* sums, Index pitch) const {
    add_products(x, weight, sums, pitch, EachAxis{});
  }

 private:
  using EachSpin = std::make_integer_sequence<int, kSpins>;
  using EachAxis = std::make_integer_sequence<int, kDims>;
  using Phase = ComplexNumber<R>;
  static constexpr DiracBasis kBasis = dirac_basis(kDims, kSpins == 4, false);

  /// Part n of i^power v is part n ^ (power % 2) of v, with this sign.
  static constexpr bool is_negated(int power, int part) {
    return power == 2 || power == (part % 2 == 0 ? 1 : 3);
  }

  template <class Place>
  HWY_INLINE Value load(const Place& at, int spin) const {
    Value value;
#pragma GCC unroll 4
    for (int n = 0; n < Value::kParts; ++n) value.parts[n] = psi_(at, real_of(spin, n));
    return value;
  }

  /// sum += (the matrix's column kSpin) v, times `factor` if one is given. Each matrix here is
  /// diagonal or swaps the spins in pairs, so that column has its entry in the row `column[kSpin]`.
  template <DiracMatrix kMatrix, int kSpin, class... Factor>
  static HWY_INLINE void add_column(Values& sum, const Value& v, Factor... factor) {
    constexpr int kRow = kMatrix.column[kSpin];
    constexpr int kPower = kMatrix.power[kRow];
#pragma GCC unroll 4
    for (int n = 0; n < Value::kParts; ++n) {
      if (is_negated(kPower, n)) {
        sum[kRow].parts[n] -= (v.parts[n ^ (kPower % 2)] * ... * factor);
      } else {
        sum[kRow].parts[n] += (v.parts[n ^ (kPower % 2)] * ... * factor);
      }
    }
  }

  template <DiracMatrix kMatrix, int... kSpin>
  HWY_INLINE void add_mass(const X& x, R mass, Values& sum,
                           std::integer_sequence<int, kSpin...> /*spins*/) const {
    (add_column<kMatrix, kSpin>(sum, load(x, kSpin), mass), ...);
  }

  /// In 1+1, gamma5 = -sigma_x. This goes to its eigenvectors for -1 and +1, times sqrt 2, or back.
  static HWY_INLINE void to_chiral_basis(Value& first, Value& second) {
    const Value sum = first + second;
    second = first - second;
    first = sum;
  }

  template <int... kAxis>
  HWY_INLINE void add_hops(const X& x, const StencilView<R>& links, Values& sum,
                           std::integer_sequence<int, kAxis...> /*axes*/) const {
    ((add_hop<kAxis, true>(x + kAxis, x, links, sum),
      add_hop<kAxis, false>(x - kAxis, x - kAxis, links, sum)),
     ...);
  }

  /// The terms of u, from `above`, or of d. `start` is where their link starts.
  template <int kAxis, bool kAbove, class Place>
  HWY_INLINE void add_hop(const typename X::Shifted& from, const Place& start,
                          const StencilView<R>& links, Values& sum) const {
    Su2<R> matrix = Su2<R>::identity();
    if constexpr (kDoublet) {
      matrix = {links(start, 4 * kAxis), links(start, 4 * kAxis + 1), links(start, 4 * kAxis + 2),
                links(start, 4 * kAxis + 3)};
      if constexpr (!kAbove) matrix = adjoint(matrix);
    }
    Phase left{R(1), R(0)};
    if (is_charged_) left = phase<kAbove>(links, start, phase_entry(kDims, kDoublet, 0, kAxis));
    Phase right = left;
    if (is_chiral_) right = phase<kAbove>(links, start, phase_entry(kDims, kDoublet, 1, kAxis));
    add_two_spins<kAxis, kAbove, 0>(from, matrix, left, kDims == 1 ? right : left, sum);
    if constexpr (kSpins == 4) add_two_spins<kAxis, kAbove, 2>(from, matrix, right, right, sum);
  }

  template <bool kAbove, class Place>
  static HWY_INLINE Phase phase(const StencilView<R>& links, const Place& start, int entry) {
    const Phase forward{links(start, entry), links(start, entry + 1)};
    return kAbove ? forward : conj(forward);
  }

  template <int kAxis, bool kAbove, int kFirst>
  HWY_INLINE void add_two_spins(const typename X::Shifted& from,
                                [[maybe_unused]] const Su2<R>& matrix, const Phase& first_phase,
                                const Phase& second_phase, Values& sum) const {
    Value first = load(from, kFirst);
    Value second = load(from, kFirst + 1);
    if constexpr (kDoublet) {
      first = matrix * first;
      second = matrix * second;
    }
    if (is_charged_) {
      if (kDims == 1 && is_chiral_) to_chiral_basis(first, second);
      first = first_phase * first;
      second = second_phase * second;
      if (kDims == 1 && is_chiral_) {
        first = R(0.5) * first;
        second = R(0.5) * second;
        to_chiral_basis(first, second);
      }
    }
    constexpr DiracMatrix kGradient = kBasis.alpha[kAxis].times_i(kAbove ? 2 : 0);
    add_column<kGradient, kFirst>(sum, first);
    add_column<kGradient, kFirst + 1>(sum, second);
    add_column<kBasis.beta.times_i(1), kFirst>(sum, first, r_);
    add_column<kBasis.beta.times_i(1), kFirst + 1>(sum, second, r_);
  }

  /// One spin component of (-i alpha_j - r beta) f.
  template <int kAxis, int kSpin>
  HWY_INLINE Value hop_matrix_times(const Values& f) const {
    constexpr DiracMatrix kGradient = kBasis.alpha[kAxis].times_i(3);
    constexpr DiracMatrix kWilson = kBasis.beta.times_i(2);
    constexpr int kPowers[2] = {kGradient.power[kSpin], kWilson.power[kSpin]};
    constexpr int kColumns[2] = {kGradient.column[kSpin], kWilson.column[kSpin]};
    Value product;
#pragma GCC unroll 4
    for (int n = 0; n < Value::kParts; ++n) {
      const R gradient = f[kColumns[0]].parts[n ^ (kPowers[0] % 2)];
      const auto wilson =
          (is_negated(kPowers[1], n) ? -r_ : r_) * f[kColumns[1]].parts[n ^ (kPowers[1] % 2)];
      product.parts[n] = is_negated(kPowers[0], n) ? wilson - gradient : wilson + gradient;
    }
    return product;
  }

  template <int... kAxis>
  HWY_INLINE void add_products(const X& x, R weight, T* sums, Index pitch,
                               std::integer_sequence<int, kAxis...> /*axes*/) const {
    (add_products_along<kAxis>(x, weight, sums, pitch, EachSpin{}), ...);
  }

  /// The spins' first half has gamma5 = -1, and their second +1.
  template <int kAxis, int... kSpin>
  HWY_INLINE void add_products_along(const X& x, R weight, T* sums, Index pitch,
                                     std::integer_sequence<int, kSpin...> /*spins*/) const {
    const Values next{load(x + kAxis, kSpin)...};
    Values f{load(x, kSpin)...};
    Values g{hop_matrix_times<kAxis, kSpin>(next)...};
    if (kDims == 1 && is_chiral_) {
      to_chiral_basis(f[0], f[1]);
      to_chiral_basis(g[0], g[1]);
      weight = R(0.5) * weight;
    }
    add_product<kAxis, false>(f, g, weight, sums, pitch);
    if (is_charged_) add_product<kAxis, true>(f, g, weight, sums, pitch);
  }

  /// A, or B, which is the A of i f.
  template <int kAxis, bool kIsB>
  HWY_INLINE void add_product(const Values& f, const Values& g, R weight, T* sums,
                              Index pitch) const {
    constexpr int kParts = kDoublet ? 4 : 1;
    R halves[2][kParts];
#pragma GCC unroll 4
    for (int spin = 0; spin < kSpins; ++spin) {
      const Value left = kIsB ? times_i(f[spin]) : f[spin];
      R terms[kParts];
      terms[0] = dot(left, g[spin]);
      if constexpr (kDoublet) {
        const Triplet<R> colours = im_sigma(left, g[spin]);
#pragma GCC unroll 3
        for (int a = 0; a < 3; ++a) terms[1 + a] = colours.parts[a];
      }
#pragma GCC unroll 4
      for (int n = 0; n < kParts; ++n) {
        R& half = halves[spin / (kSpins / 2)][n];
        half = spin % (kSpins / 2) == 0 ? terms[n] : half + terms[n];
      }
    }
#pragma GCC unroll 4
    for (int n = 0; n < kParts; ++n) {
      T* const left = sums + (((kIsB ? kDims : 0) + kAxis) * kParts + n) * pitch;
      if (is_chiral_) {
        T* const right = left + 2 * kDims * kParts * pitch;
        (R::load(left) + weight * halves[0][n]).store(left);
        (R::load(right) + weight * halves[1][n]).store(right);
      } else {
        (R::load(left) + weight * (halves[0][n] + halves[1][n])).store(left);
      }
    }
  }

  StencilView<R> psi_;
  bool is_charged_;
  bool is_chiral_;
  R r_;
};

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
