#include "lattice/layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <span>
#include <string>
#include <utility>

#include "base/error.hpp"

namespace diracsea {
namespace {

std::vector<int> falling_divisors(int number) {
  std::vector<int> divisors;
  for (int small = 1; small <= number / small; ++small) {
    if (number % small != 0) continue;
    divisors.push_back(small);
    if (small != number / small) divisors.push_back(number / small);
  }
  std::sort(divisors.rbegin(), divisors.rend());
  return divisors;
}

std::string why_no_layout(const Geometry& geometry, int ranks, const LayoutRequest& request) {
  const auto listed = [&](const Coord& values) {
    return fmt::format("[{}]", fmt::join(std::span(values).first(geometry.dims), ", "));
  };
  std::string asked;
  if (request.domain) asked = "parallel.domain " + listed(*request.domain);
  if (request.domain && request.ensemble) asked += " with ";
  if (request.ensemble) asked += fmt::format("parallel.ensemble {}", *request.ensemble);
  return fmt::format(
      "{} does not fit {} rank{} on a lattice of {}: the ranks along all axes times the ensemble "
      "shares must equal the rank count, with no more ranks than sites along an axis. Change "
      "them, or leave `parallel` out to have it chosen.",
      asked, ranks, ranks == 1 ? "" : "s", listed(geometry.size));
}

}  // namespace

Block Layout::block(const Geometry& geometry, int number) const {
  Block block;
  Index rest = number;
  for (int axis = 2; axis >= 0; --axis) {
    const Range range = share_of(geometry.size[axis], domain[axis], rest % domain[axis]);
    block.origin[axis] = range.begin;
    block.extent[axis] = range.count();
    rest /= domain[axis];
  }
  return block;
}

Traffic traffic_of(const Geometry& geometry, const Layout& layout, const SiteTraffic& site) {
  const Block block = layout.block(geometry, 0);
  const auto sites = static_cast<double>(block.sites());
  const auto members = static_cast<double>(share_of(site.members, layout.ensemble, 0).count());
  Traffic traffic;
  for (int axis = 0; axis < geometry.dims; ++axis) {
    if (layout.domain[axis] == 1) continue;
    const double face = sites / static_cast<double>(block.extent[axis]);
    traffic.halos += 2 * face * (members * site.member_bytes + site.scalar_bytes);
  }
  // A reduce-scatter and an all-gather each send all but one share.
  traffic.reduction = 2 * sites * site.source_bytes * (layout.ensemble - 1) / layout.ensemble;
  return traffic;
}

std::vector<Layout> possible_layouts(const Geometry& geometry, int ranks) {
  std::vector<Layout> layouts;
  for (const int first : falling_divisors(ranks)) {
    for (const int second : falling_divisors(ranks / first)) {
      for (const int third : falling_divisors(ranks / first / second)) {
        if (first <= geometry.size[0] && second <= geometry.size[1] && third <= geometry.size[2]) {
          layouts.push_back({{first, second, third}, ranks / first / second / third});
        }
      }
    }
  }
  return layouts;
}

Layout choose_layout(const Geometry& geometry, int ranks, const SiteTraffic& site,
                     const LayoutRequest& request) {
  std::vector<Layout> layouts = possible_layouts(geometry, ranks);
  std::erase_if(layouts, [&](const Layout& layout) {
    return layout.domain != request.domain.value_or(layout.domain) ||
           layout.ensemble != request.ensemble.value_or(layout.ensemble);
  });
  if (layouts.empty()) throw InputError(why_no_layout(geometry, ranks, request));
  const auto cost = [&](const Layout& layout) {
    const Index idle_shares =
        std::max<Index>(layout.ensemble - std::max<Index>(site.members, 1), 0);
    return std::pair(idle_shares * layout.blocks(), traffic_of(geometry, layout, site).total());
  };
  return *std::min_element(layouts.begin(), layouts.end(),
                           [&](const Layout& a, const Layout& b) { return cost(a) < cost(b); });
}

}  // namespace diracsea
