#include <utility>
#include <vector>

#include "lattice/vector_target.hpp"
#include "potential/vacua.hpp"
#include "scalar/observables/row_observable.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scalar/observables/wall_area.cpp"
#include <hwy/foreach_target.h>

#include "scalar/observables/defects-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

/// The area, in lattice units, of the surface phi = `wall_value`, from the links that it cuts
/// between this row's sites and their forward neighbours.
double area_at_value(const WindowRow& row, double wall_value) {
  const hn::ScalableTag<double> tag;
  const auto lanes = static_cast<Index>(hn::Lanes(tag));
  const auto wall = hn::Set(tag, wall_value);
  const auto one = hn::Set(tag, 1);
  auto area = hn::Zero(tag);
  for (Index x = 0; x < row.length; x += lanes) {
    const Cells phi(row.values + x, row.above);
    const auto is_below = hn::Lt(phi.corners[0], wall);
    const auto first = hn::Xor(is_below, hn::Lt(phi.corners[1], wall));
    const auto second = hn::Xor(is_below, hn::Lt(phi.corners[2], wall));
    const auto third = hn::Xor(is_below, hn::Lt(phi.corners[4], wall));
    if (hn::AllFalse(tag, hn::Or(first, hn::Or(second, third)))) continue;
    const AlongAxes cuts{hn::IfThenElseZero(first, one), hn::IfThenElseZero(second, one),
                         hn::IfThenElseZero(third, one)};
    auto found = oriented_sum(cuts, phi.gradient());
    if (HWY_UNLIKELY(x + lanes > row.length)) {
      found = hn::IfThenElseZero(hn::FirstN(tag, row.length - x), found);
    }
    area = hn::Add(area, found);
  }
  return hn::GetLane(hn::SumOfLanes(tag, area));
}

/// The least and the greatest value of phi at the forward neighbours of the row's sites, and at its
/// first site. No wall with a value outside this range can cut the row's links.
std::pair<double, double> range_of_links(const WindowRow& row) {
  const hn::ScalableTag<double> tag;
  const auto lanes = static_cast<Index>(hn::Lanes(tag));
  auto low = hn::Set(tag, *row.values);
  auto high = low;
  for (Index x = 0; x < row.length; x += lanes) {
    const auto first = hn::LoadU(tag, row.values + x + row.above[0]);
    const auto second = hn::LoadU(tag, row.values + x + row.above[1]);
    const auto third = hn::LoadU(tag, row.values + x + row.above[2]);
    auto least = hn::Min(first, hn::Min(second, third));
    auto greatest = hn::Max(first, hn::Max(second, third));
    if (HWY_UNLIKELY(x + lanes > row.length)) {
      least = hn::IfThenElse(hn::FirstN(tag, row.length - x), least, low);
      greatest = hn::IfThenElse(hn::FirstN(tag, row.length - x), greatest, high);
    }
    low = hn::Min(low, least);
    high = hn::Max(high, greatest);
  }
  return {hn::GetLane(hn::MinOfLanes(tag, low)), hn::GetLane(hn::MaxOfLanes(tag, high))};
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

HWY_EXPORT(area_at_value);
HWY_EXPORT(range_of_links);

namespace {

/// The comoving area of the surfaces where a real phi is halfway between two vacua.
class WallArea final : public RowObservable {
 public:
  explicit WallArea(const ScalarRows& scalars)
      : scalars_(scalars), levels_(scalars.potential().through_vacuum()) {}

  double sum_over(const ScalarRow& row) override {
    if (row.first_site() == 0) has_hilltop_ = levels_.empty() && is_hilltop(row.view.scale_factor);
    if (levels_.empty() && !has_hilltop_) return 0;
    const auto [low, high] = HWY_DYNAMIC_DISPATCH(range_of_links)(row.fields);
    const auto area_at = [&](double wall_value) {
      return HWY_DYNAMIC_DISPATCH(area_at_value)(row.fields, wall_value);
    };
    if (has_hilltop_) return low < 0 && high >= 0 ? area_at(0) : 0;
    double area = 0;
    for (const double wall_value : levels_.within(low, high)) area += area_at(wall_value);
    return area;
  }

  void report(double sum, Record& record) const override {
    const Geometry& geometry = scalars_.grid().geometry();
    record.values["wall_area"] = sum * std::pow(geometry.spacing, geometry.dims - 1);
  }

 private:
  /// Whether V''(0) < 0 at this scale factor. A potential that depends on the scale factor can
  /// develop two vacua during the run; its walls are then taken to lie at phi = 0.
  bool is_hilltop(double scale_factor) const {
    const std::vector<double> origin(scalars_.fields().size());
    return scalars_.potential().curvature(0, origin, scale_factor) < 0;
  }

  const ScalarRows& scalars_;
  WallLevels levels_;
  bool has_hilltop_ = false;
};

}  // namespace

std::unique_ptr<RowObservable> make_wall_area(const ScalarRows& scalars) {
  if (scalars.fields().front().representation.is_complex()) return nullptr;
  return std::make_unique<WallArea>(scalars);
}

}  // namespace diracsea
#endif
