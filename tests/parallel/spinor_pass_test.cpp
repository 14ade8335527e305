#include <gtest/gtest.h>

#include <algorithm>
#include <span>
#include <vector>

#include "fermion/ensemble.hpp"
#include "lattice/followers.hpp"
#include "planted_scalar.hpp"

namespace diracsea {
namespace {

/// The long rows make a sweep cut the block into several bands.
std::vector<Geometry> banded_lattices() {
  return {{1, {37, 1, 1}, 1}, {2, {13, 301, 1}, 1}, {2, {7, 5, 1}, 1}, {3, {5, 19, 83}, 1},
          {3, {1, 7, 6}, 1},  {3, {2, 1, 9}, 1},    {3, {7, 2, 20}, 1}};
}

TEST(Followers, CoverTheBlockOnceAndReadOnlyWhatHasTrailed) {
  for (const Geometry& geometry : banded_lattices()) {
    on_every_grid(geometry, [&](const ProcessGrid& grid) {
      const RowShape shape(grid.block(), geometry.dims, 16, sizeof(double));
      const Sweep sweep(grid, shape);
      const Followers followers = followers_of(sweep, grid, shape);
      std::vector<int> trailed(grid.block().sites());
      std::vector<int> followed = trailed;
      const auto each_site = [&](const Patch& patch, const auto& visit) {
        for (Index row = patch.rows.begin; row < patch.rows.end; ++row) {
          for (Index x = patch.sites.begin; x < patch.sites.end; ++x) {
            visit(Coord{patch.plane, row, x});
          }
        }
      };
      const auto number = [&](const Coord& x) { return shape.site(x[0], x[1]) + x[2]; };
      const auto is_ready = [&](const Coord& x) {
        bool ready = trailed[number(x)] == 1;
        for (int direction = 3 - geometry.dims; direction < 3; ++direction) {
          Coord next = x;
          next[direction] = (x[direction] + 1) % shape.extent[direction];
          if (next[direction] == 0 && grid.is_split(shape.axis[direction])) return false;
          ready = ready && trailed[number(next)] == 1;
        }
        return ready;
      };
      Index too_early = 0;
      for (std::size_t i = 0; i < sweep.interior().size(); ++i) {
        const Sweep::Move& move = sweep.interior()[i];
        if (!move.leads) each_site(move.patch, [&](const Coord& x) { ++trailed[number(x)]; });
        for (const Patch& patch : followers.after_move[i]) {
          each_site(patch, [&](const Coord& x) {
            ++followed[number(x)];
            too_early += is_ready(x) ? 0 : 1;
          });
        }
      }
      for (const Patch& patch : followers.at_end) {
        each_site(patch, [&](const Coord& x) { ++followed[number(x)]; });
      }
      EXPECT_EQ(too_early, 0);
      EXPECT_EQ(std::ranges::count(followed, 1), grid.block().sites());
    });
  }
}

TEST(Followers, LeaveLittleOfAnUndividedBlockForTheEnd) {
  const ProcessGrid grid(Communicator::self(), {3, {48, 48, 48}, 1}, {});
  const RowShape shape(grid.block(), 3, 8, sizeof(double));
  Index rows = 0;
  for (const Patch& patch : followers_of(Sweep(grid, shape), grid, shape).at_end) {
    rows += patch.rows.count();
  }
  EXPECT_LT(rows, 48 * 48 / 20);
}

/// A resumed run finds the sums in a pass of their own, and must have the same bits.
TEST(SpinorPass, SumsTheCurrentsOfQAsAPassOfTheirOwnDoes) {
  const FermionModel model{.mass = 0.5,
                           .discretisation = Discretisation::kWilson,
                           .wilson_r = 0.5,
                           .charge = 1,
                           .doublet = true};
  for (const Geometry& geometry : banded_lattices()) {
    on_every_grid(geometry, [&](const ProcessGrid& grid) {
      const EnsemblePlan plan = plan_ensemble(geometry, false, model, {.pairs = 3});
      const auto ensemble = make_ensemble(grid, plan, model);
      std::ranges::fill(ensemble->weights, 0.5);
      std::vector<double> values(grid.block().sites() * 2 * plan.form.reals());
      const Range fields = ensemble->local_fields();
      for (Index field = fields.begin; field < fields.end; ++field) {
        for (Index i = 0; i < std::ssize(values); ++i) {
          values[i] = static_cast<double>((i * i + 7 * field) % 101);
        }
        ensemble->import_field(field, std::as_bytes(std::span(values)));
      }
      for (const Half half : {Half::kQ, Half::kP}) {
        ensemble->set_links(half, {.charges = {1, 1}, .constant_angles = {0.1, 0.2, 0.3}});
      }
      const auto currents = [&] {
        RowArray<double> u1(grid.block(), geometry.dims, geometry.dims);
        RowArray<double> su2(grid.block(), geometry.dims, 3 * geometry.dims);
        ensemble->get_currents(Half::kQ, false, {{1, 1}, &u1, 1, &su2, 1});
        std::vector<double> all(u1.values().begin(), u1.values().end());
        all.insert(all.end(), su2.values().begin(), su2.values().end());
        return all;
      };
      ensemble->members_changed();
      const std::vector<double> before = currents();
      ensemble->kick(0.3, 0.4);
      const std::vector<double> of_the_pass = currents();
      ensemble->members_changed();
      EXPECT_TRUE(of_the_pass == currents());
      EXPECT_FALSE(of_the_pass == before);
    });
  }
}

}  // namespace
}  // namespace diracsea
