#include "scalar/observables/row_kernel.hpp"

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scalar/observables/row_kernel.cpp"
#include <hwy/foreach_target.h>
// Keep this after the choice of targets.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <int kDims>
void sweep_row_in(const ComponentRow& component, double* energy, ComponentSums& sums) {
  const hn::ScalableTag<double> tag;
  const auto lanes = static_cast<Index>(hn::Lanes(tag));
  const WindowRow row = component.row;
  const double* values = row.component(component.component);
  const double* velocities = component.pi;
  const double* partner = component.partner_pi;
  const auto kinetic_weight = hn::Set(tag, component.kinetic_weight);
  const auto link_weight = hn::Set(tag, component.link_weight);
  const auto origin = hn::Set(tag, component.origin);
  auto before = hn::Zero(tag);
  auto kinetic = before;
  auto gradient = before;
  auto first = before;
  auto second = before;
  auto times_partner = before;
  for (Index x = 0; x < row.length; x += lanes) {
    const auto phi = hn::Load(tag, values + x);
    auto links = hn::Zero(tag);
    for (int axis = 0; axis < kDims; ++axis) {
      const auto forward = hn::Sub(hn::LoadU(tag, values + x + row.above[axis]), phi);
      const auto backward = hn::Sub(phi, hn::LoadU(tag, values + x + row.below[axis]));
      links = hn::MulAdd(forward, forward, hn::MulAdd(backward, backward, links));
    }
    auto shifted = hn::Sub(phi, origin);
    if (HWY_UNLIKELY(x + lanes > row.length)) {  // velocities and energies are 0 beyond the row
      const auto is_site = hn::FirstN(tag, row.length - x);
      links = hn::IfThenElseZero(is_site, links);
      shifted = hn::IfThenElseZero(is_site, shifted);
    }
    const auto pi = hn::Load(tag, velocities + x);
    const auto weighted = hn::Mul(kinetic_weight, pi);
    const auto held = hn::Load(tag, energy + x);
    hn::Store(hn::MulAdd(weighted, pi, hn::MulAdd(link_weight, links, held)), tag, energy + x);
    before = hn::Add(before, held);
    kinetic = hn::MulAdd(weighted, pi, kinetic);
    gradient = hn::MulAdd(link_weight, links, gradient);
    first = hn::Add(first, shifted);
    second = hn::MulAdd(shifted, shifted, second);
    times_partner = hn::MulAdd(phi, hn::Load(tag, partner + x), times_partner);
  }
  sums.energy_before += hn::GetLane(hn::SumOfLanes(tag, before));
  sums.kinetic += hn::GetLane(hn::SumOfLanes(tag, kinetic));
  sums.gradient += hn::GetLane(hn::SumOfLanes(tag, gradient));
  sums.first_moment += hn::GetLane(hn::SumOfLanes(tag, first));
  sums.second_moment += hn::GetLane(hn::SumOfLanes(tag, second));
  sums.times_partner += hn::GetLane(hn::SumOfLanes(tag, times_partner));
}

void sweep_row(const ComponentRow& component, double* energy, ComponentSums& sums) {
  constexpr std::array kByDims{sweep_row_in<1>, sweep_row_in<2>, sweep_row_in<3>};
  kByDims[component.dims - 1](component, energy, sums);
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

HWY_EXPORT(sweep_row);

void sweep_component_row(const ComponentRow& component, double* energy, ComponentSums& sums) {
  HWY_DYNAMIC_DISPATCH(sweep_row)(component, energy, sums);
}

}  // namespace diracsea
#endif
