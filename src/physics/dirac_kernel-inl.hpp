// The Dirac operators, one vector of sites at a time. Highway includes this once for each target.
#if defined(DIRACSEA_DIRAC_KERNEL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_DIRAC_KERNEL_INL
#undef DIRACSEA_DIRAC_KERNEL_INL
#else
#define DIRACSEA_DIRAC_KERNEL_INL
#endif

#include <utility>

#include "lattice/stencil-inl.hpp"
#include "physics/dirac_kernel.hpp"
#include "physics/dirac_matrices.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

/// The terms of one operator. Loops over components unroll through index packs, so each matrix
/// costs no more than the choice of a load and of a sign.
template <class T, DiracForm kForm>
class DiracTerms {
 public:
  using V = Vector<T>;
  static constexpr int kReals = kForm.reals();
  using Components = std::array<V, kReals>;
  using EachComponent = std::make_integer_sequence<int, kReals>;

  static constexpr hn::ScalableTag<T> kTag{};
  static constexpr DiracBasis kBasis = dirac_basis(kForm.dims, kForm.complex_mass, kForm.staggered);

  explicit HWY_INLINE DiracTerms(const KickRow<T>& row)
      : wilson_r_(hn::Set(kTag, row.wilson_r)), factor_(hn::Set(kTag, row.factor)) {
    if constexpr (kForm.staggered) {
      alignas(64) static constexpr std::array<T, 17> kSigns{1,  -1, 1,  -1, 1,  -1, 1,  -1, 1,
                                                            -1, 1,  -1, 1,  -1, 1,  -1, 1};
      sign_ = {hn::Set(kTag, kSigns[row.odd[0]]), hn::Set(kTag, kSigns[row.odd[1]]),
               hn::LoadU(kTag, &kSigns[row.odd[2]])};
      for (int i = 0; i < 3; ++i) signed_factor_[i] = hn::Mul(sign_[i], factor_);
    }
  }

  /// `value`, times (-1)^(x0 + x1 + x2) in the staggered form.
  template <class Taps>
  HWY_INLINE V staggered(const Taps& taps, V value) const {
    return kForm.staggered ? hn::Mul(along_row(taps, sign_[2]), value) : value;
  }

  /// Component `kRow` of base + factor 2a G source.
  template <int kRow, class Taps>
  HWY_INLINE V kicked(const Taps& taps, const T* mass, V base) const {
    if constexpr (kForm.staggered) {
      const V along = add_mass<kRow>(taps, mass, taps.difference(RowShape::kSites, kRow));
      return add_staggered<kRow>(taps, signed_factor_, along, base);
    } else {
      return hn::MulAdd(factor_, add_mass<kRow>(taps, mass, hopping<kRow>(taps)), base);
    }
  }

  /// Component `kRow` of 2a G source, for no mass.
  template <int kRow, class Taps>
  HWY_INLINE V hopping(const Taps& taps) const {
    V sum = hn::Zero(kTag);
    if constexpr (kForm.staggered) {
      return add_staggered<kRow>(taps, sign_, taps.difference(RowShape::kSites, kRow), sum);
    } else {
      sum = gradient<kRow, kForm.dims - 1>(taps, RowShape::kSites);
      if constexpr (kForm.dims > 1) sum = hn::Add(sum, gradient<kRow, 0>(taps, 0));
      if constexpr (kForm.dims > 2) sum = hn::Add(sum, gradient<kRow, 1>(taps, 1));
      if constexpr (kForm.wilson) {
        constexpr DiracMatrix kMatrix = kBasis.beta.times_i(1);
        constexpr int kColumn = kMatrix.real_column(kRow);
        sum = multiply_add<kMatrix.real_is_negative(kRow)>(
            wilson_r_, taps.template around<kForm.dims>(kColumn), sum);
      }
      return sum;
    }
  }

  /// `kicked`, where `hopping` is at hand.
  template <int kRow, class Taps>
  HWY_INLINE V kicked(const Taps& taps, const T* mass, V base, V hops) const {
    if constexpr (kForm.staggered) {
      return hn::MulAdd(along_row(taps, signed_factor_[2]),
                        add_mass<kRow>(taps, mass, hn::Zero(kTag)),
                        hn::MulAdd(factor_, hops, base));
    } else {
      return hn::MulAdd(factor_, add_mass<kRow>(taps, mass, hops), base);
    }
  }

  /// Adds component `kRow`'s share of psi^+ H psi, given that component of G psi.
  template <int kRow>
  static HWY_INLINE V add_energy(const Components& psi, V generated, V sum) {
    constexpr int kHalf = kReals / 2;
    if constexpr (kForm.staggered) {
      return hn::MulAdd(psi[kRow], generated, sum);
    } else {
      return multiply_add<(kRow >= kHalf)>(psi[(kRow + kHalf) % kReals], generated, sum);
    }
  }

  /// psi^+ beta psi, or psi^+ beta5 psi, without the staggered sign and over `multiplicity`.
  template <bool kPseudo>
  static HWY_INLINE V bilinear(const Components& psi) {
    return bilinear<kPseudo>(psi, EachComponent{});
  }

  /// A symmetric matrix has each entry off the diagonal twice, and `bilinear` takes one of them.
  template <bool kPseudo>
  static constexpr T multiplicity() {
    return (kPseudo ? kBasis.beta5 : kBasis.beta).real_column(0) == 0 ? 1 : 2;
  }

  template <class Taps, int... kRow>
  static HWY_INLINE Components load(const Taps& taps, const T* values,
                                    std::integer_sequence<int, kRow...> /*rows*/) {
    return {taps.load(values, kRow)...};
  }

 private:
  template <bool kNegative>
  static HWY_INLINE V multiply_add(V a, V b, V sum) {
    return kNegative ? hn::NegMulAdd(a, b, sum) : hn::MulAdd(a, b, sum);
  }

  /// A sign that alternates along the row is the same for all vectors, unless they have one lane.
  template <class Taps>
  static HWY_INLINE V along_row(const Taps& taps, V sign) {
    return Taps::kLanes == 1 && taps.x % 2 != 0 ? hn::Neg(sign) : sign;
  }

  template <int kRow, class Taps>
  static HWY_INLINE V add_staggered(const Taps& taps, const std::array<V, 3>& factors, V along,
                                    V sum) {
    if constexpr (kForm.dims > 1) sum = hn::MulAdd(factors[0], taps.difference(0, kRow), sum);
    if constexpr (kForm.dims > 2) sum = hn::MulAdd(factors[1], taps.difference(1, kRow), sum);
    return hn::MulAdd(along_row(taps, factors[2]), along, sum);
  }

  template <int kRow, int kAxis, class Taps>
  static HWY_INLINE V gradient(const Taps& taps, int direction) {
    constexpr int kColumn = kBasis.alpha[kAxis].real_column(kRow);
    constexpr bool kNegative = kBasis.alpha[kAxis].real_is_negative(kRow);
    const V above = taps.above(direction, kColumn);
    const V below = taps.below(direction, kColumn);
    return kNegative ? hn::Sub(above, below) : hn::Sub(below, above);
  }

  template <int kRow, class Taps>
  static HWY_INLINE V add_mass(const Taps& taps, const T* mass, V sum) {
    constexpr int kPhase = kForm.staggered ? 0 : 3;
    constexpr DiracMatrix kScalar = kBasis.beta.times_i(kPhase);
    constexpr int kColumn = kScalar.real_column(kRow);
    sum = multiply_add<kScalar.real_is_negative(kRow)>(taps.load(mass), taps.centre(kColumn), sum);
    if constexpr (kForm.complex_mass) {
      constexpr DiracMatrix kPseudo = kBasis.beta5.times_i(kPhase);
      constexpr int kOther = kPseudo.real_column(kRow);
      sum = multiply_add<kPseudo.real_is_negative(kRow)>(taps.load(mass, 1), taps.centre(kOther),
                                                         sum);
    }
    return sum;
  }

  template <bool kPseudo, int kRow>
  static HWY_INLINE V add_bilinear(const Components& psi, V sum) {
    constexpr DiracMatrix kMatrix = kPseudo ? kBasis.beta5 : kBasis.beta;
    constexpr int kColumn = kMatrix.real_column(kRow);
    constexpr bool kNegative = kMatrix.real_is_negative(kRow);
    if constexpr (kColumn < kRow) {
      return sum;
    } else if constexpr (kRow == 0 && !kNegative) {
      return hn::Mul(psi[kRow], psi[kColumn]);
    } else {
      return multiply_add<kNegative>(psi[kRow], psi[kColumn], sum);
    }
  }

  template <bool kPseudo, int... kRow>
  static HWY_INLINE V bilinear(const Components& psi,
                               std::integer_sequence<int, kRow...> /*rows*/) {
    V sum = hn::Zero(kTag);
    ((sum = add_bilinear<kPseudo, kRow>(psi, sum)), ...);
    return sum;
  }

  V wilson_r_;
  V factor_;
  std::array<V, 3> sign_{};
  std::array<V, 3> signed_factor_{};
};

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
