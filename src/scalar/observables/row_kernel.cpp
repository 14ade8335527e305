#include "scalar/observables/row_kernel.hpp"

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scalar/observables/row_kernel.cpp"
#include <hwy/foreach_target.h>
// Keep this after the choice of targets.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Sweeps as many whole vectors as the row has from `site` on, and returns the site after them.
template <int kDims, class Tag>
HWY_INLINE Index sweep_vectors(Tag tag, const ComponentRow row, Index site, double* energy,
                               RowSums& sums) {
  const auto lanes = static_cast<Index>(hn::Lanes(tag));
  const auto zero = hn::Zero(tag);
  const auto half = hn::Set(tag, 0.5);
  const auto link_weight = hn::Set(tag, 1 / (4 * row.spacing * row.spacing));
  auto total = zero;
  auto first = zero;
  auto second = zero;
  auto cut = hn::FirstN(tag, 0);
  for (; site + lanes <= row.length; site += lanes) {
    const auto phi = hn::LoadU(tag, row.phi + site);
    auto links = zero;
    for (int axis = 0; axis < kDims; ++axis) {
      const auto next = hn::LoadU(tag, row.phi + site + row.stride[axis]);
      const auto forward = next - phi;
      const auto backward = phi - hn::LoadU(tag, row.phi + site - row.stride[axis]);
      links = hn::MulAdd(forward, forward, hn::MulAdd(backward, backward, links));
      cut = hn::Or(cut, hn::Xor(phi < zero, next < zero));
    }
    const auto pi = hn::LoadU(tag, row.pi + site);
    const auto density = hn::MulAdd(half * pi, pi, link_weight * links);
    hn::StoreU(hn::LoadU(tag, energy + site) + density, tag, energy + site);
    const auto shifted = phi - hn::Set(tag, row.origin);
    total = total + density;
    first = first + shifted;
    second = hn::MulAdd(shifted, shifted, second);
  }
  sums.derivative_energy += hn::GetLane(hn::SumOfLanes(tag, total));
  sums.first_moment += hn::GetLane(hn::SumOfLanes(tag, first));
  sums.second_moment += hn::GetLane(hn::SumOfLanes(tag, second));
  sums.changes_sign |= !hn::AllFalse(tag, cut);
  return site;
}

template <int kDims>
RowSums sweep_row_in(const ComponentRow& row, double* energy) {
  RowSums sums;
  const Index rest = sweep_vectors<kDims>(hn::ScalableTag<double>(), row, 0, energy, sums);
  if (rest < row.length) sweep_vectors<kDims>(hn::CappedTag<double, 1>(), row, rest, energy, sums);
  return sums;
}

RowSums sweep_row(const ComponentRow& row, double* energy) {
  if (row.dims == 1) return sweep_row_in<1>(row, energy);
  return row.dims == 2 ? sweep_row_in<2>(row, energy) : sweep_row_in<3>(row, energy);
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

HWY_EXPORT(sweep_row);

RowSums sweep_component_row(const ComponentRow& row, double* energy) {
  return HWY_DYNAMIC_DISPATCH(sweep_row)(row, energy);
}

}  // namespace diracsea
#endif
