// A spinor with colours at one vector of sites, as the kernels with links hold it in registers.
// Highway includes this once for each instruction set.
#if defined(DIRACSEA_GAUGED_SPINOR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_GAUGED_SPINOR_INL
#undef DIRACSEA_GAUGED_SPINOR_INL
#else
#define DIRACSEA_GAUGED_SPINOR_INL
#endif

#include <type_traits>
#include <utility>

#include "fermion/dirac/dirac_matrices.hpp"
#include "lattice/cursor-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

/// Each Dirac matrix is known when compiling, and is diagonal or swaps the spins in pairs. So a
/// product with it only picks a part and a sign.
template <class T, int kSpins, bool kDoublet>
struct GaugedSpinor {
  using R = RealVector<T>;
  /// The colours of one spin component.
  using Value = std::conditional_t<kDoublet, Doublet<R>, ComplexNumber<R>>;
  using EachSpin = std::make_integer_sequence<int, kSpins>;
  static constexpr int kReals = kSpins * Value::kParts;

  Value spins[kSpins];

  /// Where a stored field has one part of its first spin. It holds all real parts and then all
  /// imaginary ones, each colour by colour.
  static constexpr int component_of(int part) {
    return part % 2 * (kReals / 2) + part / 2 * kSpins;
  }

  /// Reads the spin that a cursor points to, and moves on to the next.
  template <class Cursor>
  static HWY_INLINE Value next_spin(Cursor& cursor) {
    Value value;
#pragma GCC unroll 4
    for (int n = 0; n < Value::kParts; ++n) value.parts[n] = cursor[component_of(n)];
    cursor.skip(1);
    return value;
  }

  template <class Cursor>
  static HWY_INLINE GaugedSpinor read(Cursor cursor) {
    GaugedSpinor psi;
#pragma GCC unroll 4
    for (int spin = 0; spin < kSpins; ++spin) psi.spins[spin] = next_spin(cursor);
    return psi;
  }

  HWY_INLINE void write(T* first, Index pitch) const {
#pragma GCC unroll 4
    for (int spin = 0; spin < kSpins; ++spin) {
#pragma GCC unroll 4
      for (int n = 0; n < Value::kParts; ++n)
        spins[spin].parts[n].store(first + component_of(n) * pitch);
      first = opaque(first + pitch);
    }
  }

  /// Part n of i^power v is part n ^ (power % 2) of v, with this sign.
  static constexpr bool is_negated(int power, int part) {
    return power == 2 || power == (part % 2 == 0 ? 1 : 3);
  }

  /// Adds the matrix's column `kSpin` times v, and times `factor` if one is given.
  template <DiracMatrix kMatrix, int kSpin, class... Factor>
  HWY_INLINE void add_column(const Value& v, Factor... factor) {
    constexpr int kRow = kMatrix.column[kSpin];
    constexpr int kPower = kMatrix.power[kRow];
#pragma GCC unroll 4
    for (int n = 0; n < Value::kParts; ++n) {
      if (is_negated(kPower, n)) {
        spins[kRow].parts[n] -= (v.parts[n ^ (kPower % 2)] * ... * factor);
      } else {
        spins[kRow].parts[n] += (v.parts[n ^ (kPower % 2)] * ... * factor);
      }
    }
  }

  /// Spin `kSpin` of (first + factor second) psi.
  template <DiracMatrix kFirst, DiracMatrix kSecond, int kSpin>
  HWY_INLINE Value row_of_sum(R factor) const {
    constexpr int kPowers[2] = {kFirst.power[kSpin], kSecond.power[kSpin]};
    constexpr int kColumns[2] = {kFirst.column[kSpin], kSecond.column[kSpin]};
    Value sum;
#pragma GCC unroll 4
    for (int n = 0; n < Value::kParts; ++n) {
      const R first = spins[kColumns[0]].parts[n ^ (kPowers[0] % 2)];
      const auto second = (is_negated(kPowers[1], n) ? -factor : factor) *
                          spins[kColumns[1]].parts[n ^ (kPowers[1] % 2)];
      sum.parts[n] = is_negated(kPowers[0], n) ? second - first : second + first;
    }
    return sum;
  }

  /// psi^+ matrix psi, for a Hermitian matrix. Off the diagonal, its two triangles give the same.
  template <DiracMatrix kMatrix>
  HWY_INLINE R bilinear() const {
    R sum = T(0);
    add_upper_rows<kMatrix>(sum, EachSpin{});
    return kMatrix.column[0] == 0 ? sum : sum + sum;
  }

  /// In 1+1, gamma5 = -sigma_x. This goes to its eigenvectors for -1 and +1, times sqrt 2, or back.
  static HWY_INLINE void to_chiral_basis(Value& first, Value& second) {
    const Value sum = first + second;
    second = first - second;
    first = sum;
  }

 private:
  template <DiracMatrix kMatrix, int... kSpin>
  HWY_INLINE void add_upper_rows(R& sum, std::integer_sequence<int, kSpin...> /*spins*/) const {
    (add_upper_row<kSpin, kMatrix.column[kSpin], kMatrix.power[kSpin]>(sum), ...);
  }

  template <int kRow, int kColumn, int kPower>
  HWY_INLINE void add_upper_row(R& sum) const {
#pragma GCC unroll 4
    for (int n = 0; n < Value::kParts; ++n) {
      const auto term = spins[kRow].parts[n] * spins[kColumn].parts[n ^ (kPower % 2)];
      if (kColumn >= kRow) sum = is_negated(kPower, n) ? sum - term : sum + term;
    }
  }
};

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
