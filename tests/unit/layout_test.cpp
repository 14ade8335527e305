#include "lattice/layout.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>

#include "base/error.hpp"
#include "run/planning/plan.hpp"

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

Settings run_on(const Geometry& geometry, Index pairs, const LayoutRequest& request = {}) {
  Settings settings{.geometry = geometry, .end_time = 100, .parallel = request};
  settings.fermions.coupling = pairs > 0 ? 0.25 : 0;
  settings.fermion_start.pairs = pairs;
  return settings;
}

TEST(Layout, TheChoiceKeepsAllRanksBusyAndMeetsARequest) {
  EXPECT_TRUE(rc::check([] {
    const Geometry geometry = any_small_geometry();
    const int ranks = any_count(1, 48);
    const Index pairs = any_count(0, 10);
    const RunPlan plan(run_on(geometry, pairs), ranks);
    RC_ASSERT(plan.layout.ranks() == ranks);
    Index shares_with_work = 1;
    for (const SectorPlan& sector : plan.sectors) {
      shares_with_work = std::max(shares_with_work, sector.members);
    }
    for (const Layout& other : possible_layouts(geometry, ranks)) {
      const Layout requested = RunPlan(run_on(geometry, pairs, {other.domain, {}}), ranks).layout;
      RC_ASSERT(requested.domain == other.domain && requested.ensemble == other.ensemble);
      if (other.ensemble <= shares_with_work) RC_ASSERT(plan.layout.ensemble <= shares_with_work);
    }
  }));
}

// Of all blocks of one volume, a square or a cube has the least surface to send.
TEST(Layout, LargeLatticesAreCutIntoSquaresAndCubes) {
  EXPECT_EQ(RunPlan(run_on({2, {4096, 4096, 1}, 1}, 20), 1024).layout.domain, (Coord{32, 32, 1}));
  EXPECT_EQ(RunPlan(run_on({2, {8192, 2048, 1}, 1}, 20), 1024).layout.domain, (Coord{64, 16, 1}));
  EXPECT_EQ(RunPlan(run_on({3, {512, 512, 512}, 1}, 4), 4096).layout.domain, (Coord{16, 16, 16}));
}

// Without an ensemble to divide, more shares would only repeat the scalars' work.
TEST(Layout, AClassicalRunIsCutAcrossItsLongAxis) {
  EXPECT_EQ(RunPlan(run_on({2, {4096, 32, 1}, 1}, 0), 8).layout.domain, (Coord{8, 1, 1}));
  EXPECT_EQ(RunPlan(run_on({3, {16, 4096, 16}, 1}, 0), 8).layout.domain, (Coord{1, 8, 1}));
}

// Shares send one sum for all their members, whereas blocks send the faces of every member.
TEST(Layout, ALargeEnsembleOnASmallLatticeIsDividedIntoShares) {
  EXPECT_EQ(RunPlan(run_on({2, {16, 16, 1}, 1}, 4000), 8).layout.ensemble, 8);
}

TEST(Layout, WhatIsMeasuredDoesNotChangeTheChoice) {
  EXPECT_TRUE(rc::check([] {
    const Index side = 8 * any_count(1, 40);
    Settings settings = run_on({2, {side, side, 1}, 1}, any_count(2, 30));
    const int ranks = any_count(2, 64);
    const Layout plain = RunPlan(settings, ranks).layout;
    settings.fermion_start.noise_check = true;
    settings.output = {.series_every = 0.1, .spectra_every = 0.1, .oscillon_count = false};
    RC_ASSERT(RunPlan(settings, ranks).layout.domain == plain.domain);
  }));
}

TEST(Layout, AnImpossibleRequestIsRefused) {
  const Geometry geometry{2, {8, 3, 1}, 1};
  EXPECT_THROW(RunPlan(run_on(geometry, 0, {Coord{3, 1, 1}, {}}), 4), InputError);
  EXPECT_THROW(RunPlan(run_on(geometry, 0, {Coord{1, 4, 1}, {}}), 4), InputError);
  EXPECT_THROW(RunPlan(run_on(geometry, 0, {Coord{2, 1, 1}, 4}), 4), InputError);
}

}  // namespace
}  // namespace diracsea
