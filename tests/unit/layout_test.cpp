#include "lattice/layout.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>

#include "base/error.hpp"

namespace diracsea {
namespace {

int any_count(int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high + 1)); }

Geometry any_small_geometry() {
  Geometry geometry{.dims = any_count(1, 3)};
  for (int axis = 0; axis < geometry.dims; ++axis) geometry.size[axis] = any_count(1, 13);
  return geometry;
}

/// Whether the blocks hold every site once, and differ by at most one site along an axis.
bool tiles_evenly(const Geometry& geometry, const Layout& layout) {
  std::vector<int> owners(geometry.sites());
  const Block largest = layout.block(geometry, 0);
  for (int number = 0; number < layout.blocks(); ++number) {
    const Block block = layout.block(geometry, number);
    for (int axis = 0; axis < 3; ++axis) {
      const Index shortfall = largest.extent[axis] - block.extent[axis];
      if (block.extent[axis] < 1 || shortfall < 0 || shortfall > 1) return false;
    }
    for_each_site(block, [&](Index, const Coord& x) { ++owners.at(geometry.site_number(x)); });
  }
  return std::ranges::count(owners, 1) == geometry.sites();
}

TEST(Layout, BlocksTileTheLattice) {
  EXPECT_TRUE(rc::check([] {
    const Geometry geometry = any_small_geometry();
    const int ranks = any_count(1, 48);
    const std::vector<Layout> layouts = possible_layouts(geometry, ranks);
    std::size_t expected = 0;
    for_each_site({{1, 1, 1}, geometry.size}, [&](Index, const Coord& domain) {
      if (ranks % (domain[0] * domain[1] * domain[2]) == 0) ++expected;
    });
    RC_ASSERT(layouts.size() == expected);
    for (const Layout& layout : layouts) {
      RC_ASSERT(layout.ranks() == ranks);
      RC_ASSERT(tiles_evenly(geometry, layout));
    }
  }));
}

TEST(Layout, TheChoiceSendsLeastAmongThoseThatKeepAllRanksBusy) {
  EXPECT_TRUE(rc::check([] {
    const Geometry geometry = any_small_geometry();
    const int ranks = any_count(1, 48);
    const SiteTraffic site{any_count(0, 40), 16, 8, 8};
    const Layout chosen = choose_layout(geometry, ranks, site, {});
    RC_ASSERT(chosen.ranks() == ranks);
    const Index shares_with_work = std::max<Index>(site.members, 1);
    for (const Layout& other : possible_layouts(geometry, ranks)) {
      const Layout requested = choose_layout(geometry, ranks, site, {other.domain, {}});
      RC_ASSERT(requested.domain == other.domain && requested.ensemble == other.ensemble);
      if (other.ensemble > shares_with_work) continue;
      RC_ASSERT(chosen.ensemble <= shares_with_work);
      RC_ASSERT(traffic_of(geometry, chosen, site).total() <=
                traffic_of(geometry, other, site).total());
    }
  }));
}

TEST(Layout, TrafficCountsFacesAndTheReduction) {
  const Traffic traffic = traffic_of({2, {10, 7, 1}, 1}, {{3, 1, 1}, 2}, {5, 16, 8, 8});
  EXPECT_EQ(traffic.halos, 2 * 7 * (3 * 16 + 8));
  EXPECT_EQ(traffic.reduction, 4 * 7 * 8);
}

TEST(Layout, AnImpossibleRequestIsRefused) {
  const Geometry geometry{2, {8, 3, 1}, 1};
  EXPECT_THROW(choose_layout(geometry, 4, {}, {Coord{3, 1, 1}, {}}), InputError);
  EXPECT_THROW(choose_layout(geometry, 4, {}, {Coord{1, 4, 1}, {}}), InputError);
  EXPECT_THROW(choose_layout(geometry, 4, {}, {Coord{2, 1, 1}, 4}), InputError);
}

}  // namespace
}  // namespace diracsea
