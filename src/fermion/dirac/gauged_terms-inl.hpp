// The Dirac operator with links, one vector of sites at a time. Highway includes this once for each
// instruction set.
#if defined(DIRACSEA_GAUGED_TERMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_GAUGED_TERMS_INL
#undef DIRACSEA_GAUGED_TERMS_INL
#else
#define DIRACSEA_GAUGED_TERMS_INL
#endif

#include <utility>

#include "fermion/dirac/gauged_kernel.hpp"
#include "fermion/dirac/gauged_spinor-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

/// With u = L_j(x) psi(x + j) and d = L_j^+(x - j) psi(x - j), and the Wilson term's diagonal in M,
///
///     2 dx G psi = sum over j of [-alpha_j (u - d) + i r beta (u + d)]
///                  - 2 i dx (beta Re M + beta5 Im M) psi
///
/// Whether there are phases, whether they are chiral, and r, are read at run time.
template <class T, int kDims, int kSpins, bool kDoublet>
class GaugedTerms {
 public:
  using R = RealVector<T>;
  using X = SitesOf<T>;
  using Psi = GaugedSpinor<T, kSpins, kDoublet>;
  static constexpr DiracBasis kBasis = dirac_basis(kDims, kSpins == 4, false);

  HWY_INLINE explicit GaugedTerms(const Kick<T>& kick)
      : psi_(kick.source),
        links_(kick.links->values.stencil(
            0, {kick.plane, {kick.row, kick.row + psi_.row_count}, psi_.sites})),
        ahead_(kick.base + kick.ahead),
        is_charged_(!kDoublet || kick.links->form.phases > 0),
        is_chiral_((kDims == 1 || kSpins == 4) && kick.links->form.phases == 2),
        r_(kick.wilson_r) {
    links_.pitch = psi_.pitch;  // they are equal, and the compiler can now share a register
  }

  /// 2 dx G psi. `imag_mass` is null for a real mass.
  HWY_INLINE Psi generated(const X& x, const T* mass, const T* imag_mass) const {
    Psi sum;
#pragma GCC unroll 4
    for (int spin = 0; spin < kSpins; ++spin) sum.spins[spin] = zero<Value>();
    add_mass<kBasis.beta.times_i(3)>(x, R::load(mass), sum, EachSpin{});
    if (imag_mass != nullptr) {
      add_mass<kBasis.beta5.times_i(3)>(x, R::load(imag_mass), sum, EachSpin{});
    }
    add_hops(x, sum, std::make_integer_sequence<int, kDims>{});
    return sum;
  }

 private:
  using Value = typename Psi::Value;
  using EachSpin = typename Psi::EachSpin;
  using Phase = ComplexNumber<R>;

  /// A link, or for a hop from below its adjoint.
  struct Link {
    Su2<R> matrix;
    Phase phase;
  };

  template <DiracMatrix kMatrix, int... kSpin>
  HWY_INLINE void add_mass(const X& x, R mass, Psi& sum,
                           std::integer_sequence<int, kSpin...> /*spins*/) const {
    Cursor<T> psi = cursor_at<kDims>(psi_, x);
    (sum.template add_column<kMatrix, kSpin>(Psi::next_spin(psi), mass), ...);
  }

  template <int... kAxis>
  HWY_INLINE void add_hops(const X& x, Psi& sum,
                           std::integer_sequence<int, kAxis...> /*axes*/) const {
    ((add_hop<kAxis, +1>(x, sum), add_hop<kAxis, -1>(x, sum)), ...);
  }

  /// The terms of u, for a `kShift` of +1, or those of d.
  template <int kAxis, int kShift>
  HWY_INLINE void add_hop(const X& x, Psi& sum) const {
    prefetch<kAxis, kShift>(x);
    if constexpr (kAxis == kDims - 1) {
      if (leaves_row<kDims, kAxis, kShift>(x)) return add_hop_from<kAxis, kShift, true>(x, sum);
    }
    add_hop_from<kAxis, kShift, false>(x, sum);
  }

  /// A row reads too many runs of memory for the processor to foresee. So each hop asks for its
  /// part of the row `ahead`, since a burst of requests would stall the loads. Two hops also ask
  /// for what the next row will read anew: its links, and its neighbour in the plane above.
  template <int kAxis, int kShift>
  HWY_INLINE void prefetch(const X& x) const {
    constexpr int kHop = 2 * kAxis + (kShift > 0 ? 0 : 1);
    constexpr Index kPerLine = kCacheLine / sizeof(T);
    constexpr Index kLines = (Psi::kReals * R::kLanes + kPerLine - 1) / kPerLine;
    const T* const ahead = opaque(ahead_ + x.row * psi_.row_stride + x.along * Psi::kReals);
    for (Index line = kHop * kLines / (2 * kDims); line < (kHop + 1) * kLines / (2 * kDims);
         ++line) {
      hwy::Prefetch(ahead + line * kPerLine);
    }
    if constexpr (kDims > 1 && kHop == 0) {
      ValueLayout<R>::prefetch(row_near<kDims, 0, 1>(psi_, x) + psi_.row_stride, x, Psi::kReals);
    } else if constexpr (kHop == 3) {
      const T* const next = links_.centre + (x.row + 1) * links_.row_stride;
      if (kDoublet) ValueLayout<R>::prefetch(next, x, 4 * kDims);
      const T* const phases = next + phase_entry(kDims, kDoublet, 0, 0) * links_.pitch;
      if (is_charged_) ValueLayout<R>::prefetch(phases, x, 2 * kDims);
      if (is_chiral_) ValueLayout<R>::prefetch(phases + 2 * kDims * links_.pitch, x, 2 * kDims);
    }
  }

  template <int kAxis, int kShift, bool kLeavesRow>
  HWY_INLINE void add_hop_from(const X& x, Psi& sum) const {
    auto psi = cursor_at<kDims, kAxis, kShift, kLeavesRow>(psi_, x);
    const auto links = cursor_at<kDims, kAxis, std::min(kShift, 0), kLeavesRow>(links_, x);
    Link link{Su2<R>::identity(), {R(1), R(0)}};
    if constexpr (kDoublet) {
      auto matrix = links;
      matrix.skip(4 * kAxis);
      link.matrix = {matrix[0], matrix[1], matrix[2], matrix[3]};
      if constexpr (kShift < 0) link.matrix = adjoint(link.matrix);
    }
    if (is_charged_) link.phase = phase_in<kAxis, kShift>(links, 0);
    if constexpr (kDims == 1) {
      Value first = Psi::next_spin(psi);
      Value second = Psi::next_spin(psi);
      if (is_chiral_) Psi::to_chiral_basis(first, second);
      first = transported(link, first);
      if (is_chiral_) link.phase = phase_in<kAxis, kShift>(links, 1);
      second = transported(link, second);
      if (is_chiral_) {
        first = R(0.5) * first;
        second = R(0.5) * second;
        Psi::to_chiral_basis(first, second);
      }
      add_spin<kAxis, kShift, 0>(first, sum);
      add_spin<kAxis, kShift, 1>(second, sum);
    } else {
      add_spin<kAxis, kShift, 0>(transported(link, Psi::next_spin(psi)), sum);
      add_spin<kAxis, kShift, 1>(transported(link, Psi::next_spin(psi)), sum);
      if constexpr (kSpins == 4) {  // these two have gamma5 = +1
        if (is_chiral_) link.phase = phase_in<kAxis, kShift>(links, 1);
        add_spin<kAxis, kShift, 2>(transported(link, Psi::next_spin(psi)), sum);
        add_spin<kAxis, kShift, 3>(transported(link, Psi::next_spin(psi)), sum);
      }
    }
  }

  template <int kAxis, int kShift, class Links>
  static HWY_INLINE Phase phase_in(Links links, int chirality) {
    links.skip(phase_entry(kDims, kDoublet, chirality, kAxis));
    const Phase forward{links[0], links[1]};
    return kShift > 0 ? forward : conj(forward);
  }

  HWY_INLINE Value transported(const Link& link, Value value) const {
    if constexpr (kDoublet) value = link.matrix * value;
    if (is_charged_) value = link.phase * value;
    return value;
  }

  template <int kAxis, int kShift, int kSpin>
  HWY_INLINE void add_spin(const Value& value, Psi& sum) const {
    sum.template add_column<kBasis.alpha[kAxis].times_i(kShift > 0 ? 2 : 0), kSpin>(value);
    sum.template add_column<kBasis.beta.times_i(1), kSpin>(value, r_);
  }

  Stencil<T> psi_;
  Stencil<T> links_;
  const T* ahead_;  // the first row of the target that a later call will need
  bool is_charged_;
  bool is_chiral_;
  R r_;
};

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
