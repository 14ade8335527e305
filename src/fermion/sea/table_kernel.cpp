#include "fermion/sea/table_kernel.hpp"
#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fermion/sea/table_kernel.cpp"
#include <hwy/foreach_target.h>

#include "potential/local_sweep-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::local::HWY_NAMESPACE {

#if HWY_TARGET != HWY_SCALAR
/// Two neighbouring coefficients from every second cell.
template <class D>
HWY_INLINE hn::Vec<D> load_pairs(D tag, const double* const* cells, int term) {
  if constexpr (hn::MaxLanes(D()) == 2) {
    return hn::LoadU(tag, cells[0] + term);
  } else {
    const hn::Half<D> half;
    return hn::Combine(tag, load_pairs(half, cells + hn::MaxLanes(half), term),
                       load_pairs(half, cells, term));
  }
}
#endif

/// Each lane's own polynomial. Loading pairs and shuffling them is far faster than a gather.
template <int kTerms>
HWY_INLINE Vector evaluate_cells(const double* const* cells, Vector z) {
  const Vector square = z * z;
  Vector sum = hn::Zero(kTag);
  for (int term = kTerms - 2; term >= 0; term -= 2) {
#if HWY_TARGET == HWY_SCALAR
    const Vector pair =
        hn::MulAdd(hn::Set(kTag, cells[0][term + 1]), z, hn::Set(kTag, cells[0][term]));
#else
    const Vector even = load_pairs(kTag, cells, term);
    const Vector odd = load_pairs(kTag, cells + 1, term);
    const Vector pair =
        hn::MulAdd(hn::InterleaveUpper(kTag, even, odd), z, hn::InterleaveLower(kTag, even, odd));
#endif
    sum = term == kTerms - 2 ? pair : hn::MulAdd(sum, square, pair);
  }
  return sum;
}

/// Makes three passes over a group of sites: it finds their cells, evaluates the polynomials, and
/// kicks. In a single pass the processor would wait for each load of coefficients.
/// With `kValues` it adds energies to pi[0] instead.
template <int kComponents, bool kSquared, int kTerms, bool kValues>
struct CellKernel {
  static constexpr int kWritten = std::min(kComponents, kValues ? 1 : 2);  // V is one number

  using Bits = hn::RebindToUnsigned<Tag>;

  TableArgument argument;
  int shift;
  double middle;  // of the first cell of [1, 2)
  const std::uint16_t* slots;
  const double* coefficients;
  double scale;  // times the derivative of the argument, but for a factor M if it is squared
  Index sites;
  std::vector<MissedSite>* missed;

  HWY_INLINE Vector argument_at(const KickSpan& span, Index site) const {
    Vector sum = hn::Set(kTag, argument.offset);
    for (int c = kComponents - 1; c >= 0; --c) {
      const Vector m = hn::LoadU(kTag, span.phi[c] + site);
      sum = kSquared ? hn::MulAdd(m, m, sum) : m + sum;
    }
    return sum;
  }

  static HWY_NOINLINE void note_missed(Vector x, Vector flags, Index first, Index sites,
                                       std::vector<MissedSite>& missed) {
    double arguments[kLanes];
    double is_missed[kLanes];
    hn::StoreU(x, kTag, arguments);
    hn::StoreU(flags, kTag, is_missed);
    for (Index lane = 0; lane < std::min(kLanes, sites - first); ++lane) {
      if (is_missed[lane] != 0) missed.push_back({first + lane, arguments[lane]});
    }
  }

  template <int kGroup>
  HWY_INLINE void apply(const KickSpan& span, Index site, Index first_site) {
    constexpr Index kSites = kGroup * kLanes;
    HWY_ALIGN double arguments[kSites];
    HWY_ALIGN std::uint64_t keys[kSites];
    for (Index i = 0; i < kSites; i += kLanes) {
      const Vector x = argument_at(span, site + i);
      hn::Store(x, kTag, arguments + i);
      hn::Store(hn::ShiftRightSame(hn::BitCast(Bits(), x), shift), Bits(), keys + i);
    }

    HWY_ALIGN double results[kSites];
    const Vector rest = hn::BitCast(kTag, hn::Set(Bits(), (std::uint64_t{1} << shift) - 1));
    HWY_UNROLL(1)
    for (Index i = 0; i < kSites; i += kLanes) {
      const double* cells[kLanes];
      for (Index lane = 0; lane < kLanes; ++lane) {
        cells[lane] = coefficients + Index{slots[keys[i + lane]]} * kTerms;
      }
      const Vector mantissa =
          hn::Or(hn::And(hn::Load(kTag, arguments + i), rest), hn::Set(kTag, 1));
      hn::Store(evaluate_cells<kTerms>(cells, mantissa - hn::Set(kTag, middle)), kTag, results + i);
    }

    HWY_UNROLL(1)
    for (Index i = 0; i < kSites; i += kLanes) {
      const Vector x = hn::Load(kTag, arguments + i);
      const Vector result = hn::Load(kTag, results + i);
      const Mask lost = hn::IsNaN(result);
      if (HWY_UNLIKELY(!hn::AllFalse(kTag, lost))) {
        note_missed(x, hn::IfThenElseZero(lost, hn::Set(kTag, 1)), first_site + i, sites, *missed);
      }
      for (int c = 0; c < kWritten; ++c) {
        const Vector factor = kSquared && !kValues
                                  ? hn::Set(kTag, scale) * hn::LoadU(kTag, span.phi[c] + site + i)
                                  : hn::Set(kTag, scale);
        const Vector pi = hn::LoadU(kTag, span.pi[c] + site + i);
        hn::StoreU(hn::IfThenElse(lost, pi, hn::NegMulAdd(factor, result, pi)), kTag,
                   span.pi[c] + site + i);
      }
    }
  }
};

template <int kComponents, bool kSquared, bool kValues>
void sweep_cells(const CellForce& force, const KickSpan& span, double scale,
                 std::vector<MissedSite>& missed) {
  constexpr int kTerms = CellForce::terms_for(kSquared);
  CellKernel<kComponents, kSquared, kValues ? kTerms + 2 : kTerms, kValues> kernel{
      force.argument,
      force.shift(),
      1 + force.half_cell(),
      force.slots.data(),
      kValues ? force.energies.data() : force.slopes.data(),
      kValues ? -1 : (kSquared ? 2 : 1) * scale,
      span.count,
      &missed};
  sweep<kComponents, 8, decltype(kernel)::kWritten>(span, kernel);
}

template <bool kValues>
void choose_argument(const CellForce& force, const KickSpan& span, double scale,
                     std::vector<MissedSite>& missed) {
  if (span.phi[1] != nullptr) {
    sweep_cells<2, true, kValues>(force, span, scale, missed);
  } else if (force.argument.is_squared) {
    sweep_cells<1, true, kValues>(force, span, scale, missed);
  } else {
    sweep_cells<1, false, kValues>(force, span, scale, missed);
  }
}

void cell_kick(const CellForce& force, const KickSpan& span, double scale,
               std::vector<MissedSite>& missed) {
  choose_argument<false>(force, span, scale, missed);
}

void cell_values(const CellForce& force, const KickSpan& span, double* out,
                 std::vector<MissedSite>& missed) {
  choose_argument<true>(force, {span.phi, {out}, span.count}, 0, missed);
}

/// Sums over the powers of x on vectors, which leaves two polynomials in y.
void patch_values(std::span<const PatchPoint> points, PatchValue* results) {
  const hn::CappedTag<double, 4> tag;
  for (const auto& [patch, x, y] : points) {
    double values[kPatchTerms];
    double slopes[kPatchTerms];
    for (std::size_t column = 0; column < kPatchTerms; column += hn::MaxLanes(tag)) {
      auto value = hn::LoadU(tag, &patch->back()[column]);
      auto slope = hn::Zero(tag);
      for (int row = kPatchTerms - 2; row >= 0; --row) {
        slope = hn::MulAdd(slope, hn::Set(tag, x), value);
        value = hn::MulAdd(value, hn::Set(tag, x), hn::LoadU(tag, &(*patch)[row][column]));
      }
      hn::StoreU(value, tag, values + column);
      hn::StoreU(slope, tag, slopes + column);
    }
    PatchValue sum{values[kPatchTerms - 1], slopes[kPatchTerms - 1], 0};
    for (int n = kPatchTerms - 2; n >= 0; --n) {
      sum = {sum.value * y + values[n], sum.along_x * y + slopes[n], sum.along_y * y + sum.value};
    }
    *results++ = sum;
  }
}

}  // namespace diracsea::local::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea::local {

HWY_EXPORT(cell_kick);
HWY_EXPORT(cell_values);
HWY_EXPORT(patch_values);

void kick_by_cells(const CellForce& force, const KickSpan& span, double scale,
                   std::vector<MissedSite>& missed) {
  HWY_DYNAMIC_DISPATCH(cell_kick)(force, span, scale, missed);
}

void add_by_cells(const CellForce& force, const KickSpan& span, double* out,
                  std::vector<MissedSite>& missed) {
  HWY_DYNAMIC_DISPATCH(cell_values)(force, span, out, missed);
}

void evaluate_patches(std::span<const PatchPoint> points, PatchValue* values) {
  HWY_DYNAMIC_DISPATCH(patch_values)(points, values);
}

}  // namespace diracsea::local
#endif
