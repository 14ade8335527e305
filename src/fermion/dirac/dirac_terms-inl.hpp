// The Dirac operators, one vector of sites at a time. Highway includes this once for each target.
#if defined(DIRACSEA_DIRAC_TERMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_DIRAC_TERMS_INL
#undef DIRACSEA_DIRAC_TERMS_INL
#else
#define DIRACSEA_DIRAC_TERMS_INL
#endif

#include <utility>

#include "fermion/dirac/dirac_kernel.hpp"
#include "fermion/dirac/dirac_matrices.hpp"
#include "lattice/sliding_stencil-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

/// The terms of 2 dx G psi for one operator (see Kick), with the Wilson term's diagonal inside M:
///
///     full:       G psi = -i H psi = -alpha_j (psi(x + j) - psi(x - j)) / 2 dx - i beta M psi
///                                    + i beta r (the sum of psi's neighbours) / 2 dx
///     staggered:  G psi = H psi, with signs that depend on the site in place of alpha and beta
///
/// A complex mass adds a term in beta5. Each matrix has one entry in a row, known when compiling,
/// so a product with it only picks a component and a sign.
template <class T, DiracForm kForm>
class DiracTerms {
 public:
  using V = RealVector<T>;
  static constexpr int kReals = kForm.reals();
  using Components = std::array<V, kReals>;
  using EachComponent = std::make_integer_sequence<int, kReals>;

  static constexpr DiracBasis kBasis = dirac_basis(kForm.dims, kForm.complex_mass, kForm.staggered);

  /// The terms of `factor` 2 dx G, at the kick's first row.
  HWY_INLINE DiracTerms(const Kick<T>& kick, T factor) : wilson_factor_(factor * kick.wilson_r) {
    static constexpr std::array<T, 17> kSigns{1,  -1, 1,  -1, 1,  -1, 1,  -1, 1,
                                              -1, 1,  -1, 1,  -1, 1,  -1, 1};
    factors_.fill(factor);
    if constexpr (kForm.staggered) {
      factors_ = {factor * kSigns[kick.odd[0]], factor * kSigns[kick.odd[1]],
                  factor * V::load_unaligned(&kSigns[kick.odd[2]])};
    }
  }

  HWY_INLINE void next_row() {
    if constexpr (kForm.staggered) factors_ = {factors_[0], -factors_[1], -factors_[2]};
  }

  /// The factor, times (-1)^(x0 + x1 + x2) in the staggered form. That sign is the same for all
  /// vectors of a row, unless they have one lane.
  template <class Neighbours>
  HWY_INLINE V on_site(const Neighbours& sites) const {
    return kForm.staggered && Neighbours::kLanes == 1 && sites.x % 2 != 0 ? -factors_[2]
                                                                          : factors_[2];
  }

  template <class Neighbours>
  HWY_INLINE void add_hopping(const Neighbours& sites, Components& sum) const {
    add_hopping(sites, sum, EachComponent{});
  }

  template <class Neighbours>
  HWY_INLINE void add_mass(const Neighbours& sites, const T* mass, const Components& psi,
                           Components& sum) const {
    constexpr int kPhase = kForm.staggered ? 0 : 3;
    add_product<kBasis.beta.times_i(kPhase)>(on_site(sites) * sites.load(mass), psi, sum,
                                             EachComponent{});
    if constexpr (kForm.complex_mass) {
      add_product<kBasis.beta5.times_i(kPhase)>(on_site(sites) * sites.load(mass, 1), psi, sum,
                                                EachComponent{});
    }
  }

  /// `sum` plus the hopping and mass terms, for a field of one real component. The mass term has
  /// the same sign as the hop along the last axis, which saves a product.
  template <class Neighbours>
  HWY_INLINE V plus_all(const Neighbours& sites, int field, V mass, V sum) const {
    if constexpr (kForm.dims > 2) sum += factors_[0] * sites.difference(0, field);
    if constexpr (kForm.dims > 1) sum += factors_[1] * sites.difference(1, field);
    return sum + on_site(sites) * (mass * sites.centre(field) + sites.difference(2, field));
  }

  /// Adds the hopping and the mass. Returns the source.
  template <class Neighbours>
  HWY_INLINE Components add_all(const Neighbours& sites, const T* mass, Components& sum) const {
    if constexpr (kReals == 1) {
      sum[0] = plus_all(sites, 0, sites.load(mass), sum[0]);
      return {sites.centre(0)};
    } else {
      add_hopping(sites, sum);
      const Components psi = centre(sites, EachComponent{});
      add_mass(sites, mass, psi, sum);
      return psi;
    }
  }

  /// Re psi^+ H chi, given G chi.
  static HWY_INLINE V energy(const Components& psi, const Components& generated) {
    constexpr DiracMatrix kIdentity{kForm.components(), {0, 1, 2, 3}};
    return quadratic_form<kIdentity.times_i(kForm.staggered ? 0 : 1), false>(psi, generated,
                                                                             EachComponent{});
  }

  /// psi^+ beta psi, or psi^+ beta5 psi, divided by `multiplicity` and without the staggered sign.
  template <bool kPseudo>
  static HWY_INLINE V bilinear(const Components& psi) {
    return quadratic_form<(kPseudo ? kBasis.beta5 : kBasis.beta), true>(psi, psi, EachComponent{});
  }

  /// A symmetric matrix has each entry off the diagonal twice, and `bilinear` takes one of them.
  template <bool kPseudo>
  static constexpr T multiplicity() {
    return (kPseudo ? kBasis.beta5 : kBasis.beta).real_column(0) == 0 ? 1 : 2;
  }

  template <class Neighbours, int... kRow>
  static HWY_INLINE Components load(const Neighbours& sites, const T* values,
                                    std::integer_sequence<int, kRow...> /*rows*/) {
    return {sites.load(values, kRow)...};
  }

 private:
  template <class Neighbours, int... kRow>
  static HWY_INLINE Components centre(const Neighbours& sites,
                                      std::integer_sequence<int, kRow...> /*rows*/) {
    return {sites.centre(kRow)...};
  }

  /// sum += factor (the matrix's column `kColumn`) value. Each matrix here swaps components in
  /// pairs.
  template <DiracMatrix kMatrix, int kColumn>
  static HWY_INLINE void add_column(V factor, V value, Components& sum) {
    constexpr int kRow = kMatrix.real_column(kColumn);
    sum[kRow] = multiply_add<kMatrix.real_is_negative(kRow)>(factor, value, sum[kRow]);
  }

  template <bool kNegative>
  static HWY_INLINE V multiply_add(V a, V b, V sum) {
    if constexpr (kNegative) return sum - a * b;
    return sum + a * b;
  }

  template <DiracMatrix kMatrix, int... kColumn>
  static HWY_INLINE void add_product(V factor, const Components& psi, Components& sum,
                                     std::integer_sequence<int, kColumn...> /*columns*/) {
    (add_column<kMatrix, kColumn>(factor, psi[kColumn], sum), ...);
  }

  template <class Neighbours, int... kColumn>
  HWY_INLINE void add_hopping(const Neighbours& sites, Components& sum,
                              std::integer_sequence<int, kColumn...> /*columns*/) const {
    (add_hopping_of<kColumn>(sites, sum), ...);
  }

  /// Goes by the source's components, so that each neighbour is loaded once.
  template <int kColumn, class Neighbours>
  HWY_INLINE void add_hopping_of(const Neighbours& sites, Components& sum) const {
    if constexpr (kForm.dims > 2) add_gradient<kColumn, 0>(sites, factors_[0], sum);
    if constexpr (kForm.dims > 1)
      add_gradient<kColumn, 1>(sites, factors_[kForm.staggered ? 1 : 0], sum);
    add_gradient<kColumn, 2>(sites, kForm.staggered ? on_site(sites) : factors_[0], sum);
    if constexpr (kForm.wilson) {
      add_column<kBasis.beta.times_i(1), kColumn>(wilson_factor_,
                                                  sites.template around<kForm.dims>(kColumn), sum);
    }
  }

  template <int kColumn, int kDirection, class Neighbours>
  static HWY_INLINE void add_gradient(const Neighbours& sites, V factor, Components& sum) {
    constexpr DiracMatrix kMatrix =
        kForm.staggered ? kUnit : kBasis.alpha[kDirection + kForm.dims - 3].times_i(2);
    add_column<kMatrix, kColumn>(factor, sites.difference(kDirection, kColumn), sum);
  }

  /// left . matrix right, or just the terms on and above the diagonal.
  template <DiracMatrix kMatrix, bool kUpper, int... kRow>
  static HWY_INLINE V quadratic_form(const Components& left, const Components& right,
                                     std::integer_sequence<int, kRow...> /*rows*/) {
    V sum = 0;
    (add_to_quadratic_form<kMatrix, kUpper, kRow>(left, right, sum), ...);
    return sum;
  }

  template <DiracMatrix kMatrix, bool kUpper, int kRow>
  static HWY_INLINE void add_to_quadratic_form(const Components& left, const Components& right,
                                               V& sum) {
    constexpr int kColumn = kMatrix.real_column(kRow);
    constexpr bool kNegative = kMatrix.real_is_negative(kRow);
    if constexpr (kRow == 0 && !kNegative) {
      sum = left[kRow] * right[kColumn];
    } else if constexpr (!kUpper || kColumn >= kRow) {
      sum = multiply_add<kNegative>(left[kRow], right[kColumn], sum);
    }
  }

  std::array<V, 3> factors_;  // for each direction
  V wilson_factor_;
};

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
