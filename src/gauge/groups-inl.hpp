// What the kernels need to know of U(1) and of SU(2), so that one template serves both, and the
// links as matter feels them. Highway reads this file once for each instruction set, so its guard
// toggles.
#if defined(DIRACSEA_GROUPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_GROUPS_INL
#undef DIRACSEA_GROUPS_INL
#else
#define DIRACSEA_GROUPS_INL
#endif

#include <type_traits>

#include "gauge/links.hpp"
#include "gauge/model.hpp"
#include "lattice/kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

/// Asks for the memory of the row after next. The rows of these arrays hold several components, so
/// a kernel does not read them in the order of memory, and the processor cannot guess what follows.
template <class View>
HWY_INLINE void prefetch_rows(const View& view, const RowArray<double>& array, const Sites& x,
                              int entries) {
  view.prefetch(x, 2 * array.shape().row_stride, entries);
}

// U(1) has one colour.
HWY_INLINE Real dot(Real a, Real b) { return a * b; }
HWY_INLINE Real norm2(Real a) { return a * a; }

/// The field strength F_ij of one plaquette, and twice its energy, in the units of
/// `GaugeField::magnetic_unit`.
template <class Colours>
struct Strength {
  Colours value;
  Real square;
};

/// A link holds the potential A.
struct U1Algebra {
  using Link = Real;
  using Colours = Real;
  using Links = StencilView<Link>;
  static constexpr int kColours = 1;

  static HWY_INLINE Link drifted(Link a, Colours step) { return a + step; }

  static HWY_INLINE Strength<Colours> strength(const Links& a, const Sites& x, int i, int j) {
    const Real curl = (a(x + i, j) - a(x, j)) - (a(x + j, i) - a(x, i));
    return {curl, curl * curl};
  }

  static HWY_INLINE Colours from_below(const Links&, const Sites&, int, Colours v) { return v; }
  static HWY_INLINE Colours from_above(const Links&, const Sites&, int, Colours v) { return v; }
};

/// A link holds the matrix U.
struct Su2Algebra {
  using Link = Su2<Real>;
  using Colours = Triplet<Real>;
  using Links = StencilView<Link>;
  static constexpr int kColours = 3;

  /// exp(i step.sigma) U. One Newton step towards det U = 1 keeps round-off from adding up.
  static HWY_INLINE Link drifted(const Link& u, const Colours& step) {
    const Link moved = exp_i(step) * u;
    return (1.5 - 0.5 * norm2(moved)) * moved;
  }

  /// The plaquette is P = first second^+, for the two paths from x to x + i + j. The strength is
  /// -Im tr(sigma^a P) / 2, and |first - second|^2 = 2 - tr P keeps its digits in weak fields.
  static HWY_INLINE Strength<Colours> strength(const Links& u, const Sites& x, int i, int j) {
    const Link first = u(x, i) * u(x + i, j);
    const Link second = u(x, j) * u(x + j, i);
    return {(second * adjoint(first)).triplet(), norm2(first - second)};
  }

  /// The colours v of the site x - j, carried along the link to x.
  static HWY_INLINE Colours from_below(const Links& u, const Sites& x, int j, const Colours& v) {
    return rotated(adjoint(u(x - j, j)), v);
  }
  /// The same for those of x + j.
  static HWY_INLINE Colours from_above(const Links& u, const Sites& x, int j, const Colours& v) {
    return rotated(u(x, j), v);
  }
};

/// Stands in for the view of a group that a field does not feel.
struct NoView {};

/// The view of an array that is there only if `kIsThere`.
template <bool kIsThere, class View, class Array>
HWY_INLINE auto view_if([[maybe_unused]] Array* array, [[maybe_unused]] const Patch& patch) {
  if constexpr (kIsThere) {
    return View(*array, patch);
  } else {
    return NoView();
  }
}

/// The link L_j = exp(-i e Q dx A_j) U_j of a field with the charge Q, on one patch. The first
/// factor is there if `kCharged`, and the second if `kColoured`.
template <bool kCharged, bool kColoured>
class MatterLinks {
 public:
  static constexpr bool kFeelsU1 = kCharged;
  static constexpr bool kFeelsSu2 = kColoured;

  HWY_INLINE MatterLinks(const LinkArrays& links, double charge, const Patch& patch)
      : a_(view_if<kCharged, StencilView<Real>>(links.u1, patch)),
        u_(view_if<kColoured, StencilView<Su2<Real>>>(links.su2, patch)),
        angle_(-links.u1_angle * charge) {}

  /// The two factors of the link along j that starts at `at`, which is x or x - j.
  template <class Place>
  HWY_INLINE ComplexNumber<Real> phase(const Place& at, int j) const {
    const Real angle = angle_ * a_(at, j);
    // Below pi / 2 the series alone gives the same bits as exp_i, with a quarter less work.
    if (HWY_UNLIKELY(!hn::AllTrue(Real::Tag(), abs(angle) < 1.5))) return exp_i(angle);
    const Real square = angle * angle;
    return {trigonometric_series<0>(square), angle * trigonometric_series<1>(square)};
  }
  template <class Place>
  HWY_INLINE Su2<Real> matrix(const Place& at, int j) const {
    return u_(at, j);
  }

  HWY_INLINE void prefetch(const LinkArrays& links, const Sites& x) const {
    if constexpr (kCharged) prefetch_rows(a_, *links.u1, x, x.dims);
    if constexpr (kColoured) prefetch_rows(u_, *links.su2, x, x.dims);
  }

  /// L_j(x) value: the value of the site x + j, carried to x.
  template <class Value>
  HWY_INLINE Value from_above(const Sites& x, int j, Value value) const {
    if constexpr (kCharged) value = phase(x, j) * value;
    if constexpr (kColoured) value = matrix(x, j) * value;
    return value;
  }
  /// L_j^+(x - j) value: the value of the site x - j, carried to x.
  template <class Value>
  HWY_INLINE Value from_below(const Sites& x, int j, Value value) const {
    if constexpr (kCharged) value = conj(phase(x - j, j)) * value;
    if constexpr (kColoured) value = adjoint(matrix(x - j, j)) * value;
    return value;
  }

 private:
  std::conditional_t<kCharged, StencilView<Real>, NoView> a_;
  std::conditional_t<kColoured, StencilView<Su2<Real>>, NoView> u_;
  double angle_;
};

/// The types that a kernel needs for one kind of scalar.
template <class ValueType, bool kCharged, bool kColoured>
struct ScalarKind {
  using Value = ValueType;
  using Links = MatterLinks<kCharged, kColoured>;
};

/// Returns `kernel(kind)` for the ScalarKind of `scalar`.
template <class Kernel>
HWY_INLINE auto with_kind(const GaugedScalar& scalar, const Kernel& kernel) {
  if (!scalar.is_doublet) return kernel(ScalarKind<ComplexNumber<Real>, true, false>{});
  if (!scalar.is_coloured) return kernel(ScalarKind<Doublet<Real>, true, false>{});
  if (scalar.charge == 0) return kernel(ScalarKind<Doublet<Real>, false, true>{});
  return kernel(ScalarKind<Doublet<Real>, true, true>{});
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
