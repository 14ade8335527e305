#include "absorber/layer.hpp"

#include <algorithm>
#include <cmath>

namespace diracsea {
namespace {

/// The longest ranges within `all` whose pieces, each `piece` long, are all alike in `is_chosen`.
/// Calls `visit(range, whether they are chosen)`.
template <class IsChosen, class Visit>
void for_each_alike_range(Range all, Index piece, const IsChosen& is_chosen, const Visit& visit) {
  for (Index begin = all.begin; begin < all.end;) {
    const bool kind = is_chosen(begin);
    Index end = begin + piece;
    while (end < all.end && is_chosen(end) == kind) end += piece;
    visit(Range{begin, std::min(end, all.end)}, kind);
    begin = end;
  }
}

}  // namespace

Layer::Layer(const Geometry& geometry, const AbsorberModel& model)
    : geometry_(geometry), width_(model.width), rate_(model.rate_at_face()) {
  for (const int axis : model.axes.value()) is_on_axis_.at(axis) = true;
}

double Layer::term(int axis, Index position) const {
  if (axis < 0 || !is_on_axis_[axis]) return 0;
  const Index sites = std::min(std::abs(position), std::abs(geometry_.size[axis] - position));
  const double depth = 1 - static_cast<double>(sites) * geometry_.spacing / width_;
  constexpr double kRoundOff = 1e-9;  // so that the layer has the same sites in any units
  return depth > kRoundOff ? depth * depth : 0;
}

double Layer::profile(const RowShape& shape, int direction, Index position) const {
  return term(shape.axis[direction], shape.origin[direction] + position);
}

bool Layer::is_near(const RowShape& shape, int direction, Index position) const {
  return profile(shape, direction, position - 1) + profile(shape, direction, position) +
             profile(shape, direction, position + 1) >
         0;
}

std::vector<Patch> Layer::patches(const ProcessGrid& grid, const RowShape& shape) const {
  const auto vector_is_near = [&](Index first) {
    for (Index x = first; x < std::min(first + shape.lanes, shape.length()); ++x) {
      if (is_near(shape, RowShape::kSites, x)) return true;
    }
    return false;
  };
  std::vector<Range> ends_of_a_row;
  for_each_alike_range({0, shape.length()}, shape.lanes, vector_is_near,
                       [&](Range sites, bool near) {
                         if (near) ends_of_a_row.push_back(sites);
                       });

  std::vector<Patch> found;
  const Sweep sweep(grid, shape);
  for (const Patch& patch : sweep.whole()) {
    const auto row_is_near = [&](Index row) {
      return is_near(shape, RowShape::kPlanes, patch.plane) || is_near(shape, RowShape::kRows, row);
    };
    for_each_alike_range(patch.rows, 1, row_is_near, [&](Range rows, bool near) {
      if (near) {
        found.push_back({patch.plane, rows, patch.sites});
        return;
      }
      for (const Range sites : ends_of_a_row) found.push_back({patch.plane, rows, sites});
    });
  }
  return found;
}

double Layer::fraction() const {
  double inside = 1;
  for (int axis = 0; axis < geometry_.dims; ++axis) {
    if (is_on_axis_[axis]) inside *= 1 - 2 * width_ / geometry_.length(axis);
  }
  return 1 - inside;
}

template <class T>
Decay<T>::Decay(const Layer& layer, const RowShape& shape, double time) {
  for (int direction = 0; direction < 3; ++direction) {
    along[direction].assign(direction == RowShape::kSites ? shape.pitch : shape.extent[direction],
                            1);
    for (Index position = 0; position < shape.extent[direction]; ++position) {
      const double gamma = layer.rate() * layer.profile(shape, direction, position);
      along[direction][position] = static_cast<T>(std::exp(-gamma * time));
    }
  }
}

template struct Decay<float>;
template struct Decay<double>;

}  // namespace diracsea
