#include "io/checkpoint.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <iostream>
#include <limits>
#include <numeric>

#include "io/checksum.hpp"
#include "io/csv.hpp"
#include "io/hdf5.hpp"
#include "lattice/random.hpp"

namespace diracsea {
namespace {

class CheckpointTest : public testing::Test {
 protected:
  CheckpointTest() {
    std::string name = testing::TempDir() + "diracsea-checkpoint-" + std::to_string(getpid());
    world.broadcast(name);
    path = std::filesystem::path(name) / "state.h5";
  }
  ~CheckpointTest() override {
    world.barrier();
    std::error_code ignored;
    if (world.is_root()) std::filesystem::remove_all(path.parent_path(), ignored);
  }

  const Communicator world = Communicator::world();
  std::filesystem::path path;
};

/// A state whose every number follows from its global place, so any layout can make or check it.
class LabelledState {
 public:
  LabelledState(const ProcessGrid& grid, Ensemble* ensemble, int components)
      : stored{Index{1} << 40, {components, grid.block().sites()}, ensemble}, grid_(grid) {}

  StoredState stored;

  void fill() {
    stored.scalar = scalar();
    if (stored.ensemble == nullptr) return;
    Ensemble& ensemble = *stored.ensemble;
    for (Index k = ensemble.local().begin; k < ensemble.local().end; ++k) {
      ensemble.import_member(k, member(k));
      ensemble.weights[k - ensemble.local().begin] = static_cast<double>(k) - 0.5;
    }
    ensemble.initial_noise = {0.25, -1e-300};
  }

  bool is_as_filled() const {
    bool same = stored.steps == Index{1} << 40 && stored.scalar.phi == scalar().phi &&
                stored.scalar.pi == scalar().pi;
    if (stored.ensemble == nullptr) return same;
    const Ensemble& ensemble = *stored.ensemble;
    for (Index k = ensemble.local().begin; k < ensemble.local().end; ++k) {
      std::vector<std::byte> bytes(member(k).size());
      ensemble.export_member(k, bytes);
      same = same && bytes == member(k) &&
             ensemble.weights[k - ensemble.local().begin] == static_cast<double>(k) - 0.5;
    }
    return same && ensemble.initial_noise == std::vector{0.25, -1e-300};
  }

 private:
  Field field(Index label, Index part) const {
    Field values(grid_.block().sites());
    for_each_site(grid_.block(), [&](Index site, const Coord& x) {
      values[site] =
          Random(1, Stream::kEnsemble, label).uniform(grid_.geometry().site_number(x), part)[0];
    });
    return values;
  }

  ScalarState scalar() const {
    ScalarState state(stored.scalar.components, 0);
    for (int c = 0; c < state.components; ++c) {
      state.phi[c] = field(-1, c);
      state.pi[c] = field(-2, c);
    }
    return state;
  }

  std::vector<std::byte> member(Index number) const {
    const EnsemblePlan& plan = stored.ensemble->plan();
    std::vector<std::byte> bytes;
    const auto append = [&](auto value) {
      bytes.resize(bytes.size() + sizeof(value));
      std::memcpy(&bytes[bytes.size() - sizeof(value)], &value, sizeof(value));
    };
    for (int part = 0; part < 2 * plan.form.reals(); ++part) {
      for (const double value : field(number, part)) {
        plan.bytes_per_real == 4 ? append(static_cast<float>(value)) : append(value);
      }
    }
    return bytes;
  }

  const ProcessGrid& grid_;
};

TEST_F(CheckpointTest, ComesBackOnAnyOtherLayout) {
  const auto pick = [](int count) { return *rc::gen::resize(100, rc::gen::inRange(0, count)); };
  const auto round_trip = [&] {
    Geometry geometry;
    geometry.dims = 1 + pick(3);
    for (int axis = 0; axis < geometry.dims; ++axis) geometry.size[axis] = 2 + pick(6);
    const int components = 1 + pick(2);
    FermionModel model;
    model.coupling = 0.1 * pick(4);
    model.precision = pick(2) == 0 ? Precision::kDouble : Precision::kSingle;
    FermionStart start;
    start.pairs = 1 + pick(3);
    const EnsemblePlan plan = plan_ensemble(geometry, components == 2, model, start);
    Results results;
    results.append("spectra", 0.5, {{{"value", 1}}, {{"row", {2, 3}}}, {{"axis", {4, 5}}}});

    for (const bool writing : {true, false}) {
      const int ranks = writing ? 1 + pick(world.size()) : world.size();
      const std::vector<Layout> layouts = possible_layouts(geometry, ranks);
      const Layout layout = layouts[pick(static_cast<int>(layouts.size()))];
      const Communicator group = world.split(world.rank() < ranks ? 0 : 1, world.rank());
      bool good = true;
      if (world.rank() < ranks) {
        const ProcessGrid grid(group, geometry, layout);
        const auto ensemble = model.coupling == 0 ? nullptr : make_ensemble(grid, plan, model);
        LabelledState state(grid, ensemble.get(), components);
        if (writing) {
          state.fill();
          write_checkpoint(path, grid, state.stored, 1.5, "seed: 1\n", results);
        } else {
          state.stored.steps = 0;
          const Results found = read_checkpoint(path, grid, state.stored);
          good = state.is_as_filled() && (!group.is_root() || found.arrays() == results.arrays());
        }
      }
      RC_ASSERT(!world.any(!good));
    }
    RC_ASSERT(checkpoint_input(path) == "seed: 1\n");
    world.barrier();
  };
  rc::detail::TestParams parameters;
  parameters.seed = 1;
  parameters.maxSuccess = 12;
  const auto outcome =
      rc::detail::checkTestable(round_trip, rc::detail::TestMetadata(), parameters);
  rc::detail::printResultMessage(outcome, std::cout);
  EXPECT_TRUE(outcome.is<rc::detail::SuccessResult>());
}

TEST_F(CheckpointTest, RefusesASpinorThatIsNotFinite) {
  const Geometry geometry{1, {8, 1, 1}, 1};
  const ProcessGrid grid(world, geometry, possible_layouts(geometry, world.size()).back());
  const auto ensemble = make_ensemble(grid, plan_ensemble(geometry, false, {}, {}), {});
  LabelledState state(grid, ensemble.get(), 1);
  state.fill();
  Field broken(16);
  broken.back() = std::numeric_limits<double>::infinity();
  if (world.rank() == world.size() - 1) {
    ensemble->import_member(ensemble->local().end - 1, std::as_bytes(std::span(broken)));
  }
  EXPECT_THROW(write_checkpoint(path, grid, state.stored, 0, "", {}), NonFiniteData);
  world.barrier();
  EXPECT_TRUE(std::filesystem::is_empty(path.parent_path()));
}

// The last rank moves the most, and the others must keep it company in its collective calls.
TEST_F(CheckpointTest, RanksMayHoldUnlikeNumbersOfBatches) {
  constexpr Index kRow = (1 << 18) + 1;  // over half a batch
  const auto rows_before = [](Index rank) { return rank * (rank - 1) / 2; };
  SharedArray array;
  array.name = "rows";
  array.shape = {rows_before(world.size()) + 1, kRow};
  const Index rows = world.rank() + (world.rank() == world.size() - 1 ? 1 : 0);
  array.part = {{rows_before(world.rank()), 0}, {rows, kRow}};
  Field written(array.part.elements());
  std::iota(written.begin(), written.end(), static_cast<double>(array.part.origin[0] * kRow));
  Field found(written.size());
  array.from(written).into(found);
  write_shared_file(world, path, {}, {array});
  read_shared_file(world, path, read_document(path, {}), {array});
  EXPECT_TRUE(found == written);
}

// Only the last rows are written, so the file is sparse.
TEST_F(CheckpointTest, NumbersLandInTheirPlacesBeyond32Bits) {
  constexpr Index kRows = (Index{1} << 32) / 1000 + 10;
  SharedArray array;
  array.name = "far";
  array.shape = {kRows, 1000};
  array.part = {{kRows - 2, 10 * Index{world.rank()}}, {2, 10}};
  Field written(array.part.elements());
  std::iota(written.begin(), written.end(), 100.0 * world.rank());
  Field found(written.size());
  array.from(written).into(found);
  write_shared_file(world, path, {}, {array});
  read_shared_file(world, path, read_document(path, {}), {array});
  EXPECT_EQ(found, written);

  const Index last = (kRows - 1) * 1000 + array.part.origin[1] + 9;
  ASSERT_GT(last, Index{1} << 32);
  const auto start = H5Dget_offset(*hdf5::open_dataset(*hdf5::open_to_read(path), array.name));
  double stored = 0;
  std::ifstream(path, std::ios::binary)
      .seekg(static_cast<Index>(start) + 8 * last)
      .read(reinterpret_cast<char*>(&stored), sizeof(stored));
  EXPECT_EQ(stored, written.back());
}

TEST(FileBoxes, PiecesFollowEachOtherAndStayWithinTheLimitBeyond32Bits) {
  const Shape shape{3, 70000, 90000};
  const Box box{{1, 5, 0}, {2, 69990, 90000}};
  for (const Index limit : {Index{1} << 23, Index{1} << 33}) {
    std::vector<Range> runs;
    for (const Box& piece : cut_box(box, limit)) {
      EXPECT_LE(piece.elements(), limit);
      for_each_run(shape, piece, [&](Index first, Index count) {
        if (runs.empty() || runs.back().end != first) runs.push_back({first, first});
        runs.back().end += count;
      });
    }
    ASSERT_EQ(runs.size(), 2U);
    EXPECT_EQ(runs[1].begin, (Index{2} * 70000 + 5) * 90000);
    EXPECT_EQ(runs[0].count(), Index{69990} * 90000);
    EXPECT_EQ(runs[1].count(), runs[0].count());
  }
}

TEST(FileChecksum, SeesPlaceNameAndZerosButNotHowTheNumbersAreSplit) {
  const auto sum = [](const char* name, Index first, const Field& values) {
    Checksum checksum;
    checksum.add(name, first, std::as_bytes(std::span(values)), 8);
    return checksum.value();
  };
  const std::uint64_t whole = sum("a", 0, {1, 2, 3});
  EXPECT_EQ(whole, sum("a", 2, {3}) + sum("a", 0, {1, 2}));
  EXPECT_NE(whole, sum("a", 0, {2, 1, 3}));
  EXPECT_NE(whole, sum("b", 0, {1, 2, 3}));
  EXPECT_NE(whole, sum("a", Index{1} << 32, {1, 2, 3}));
  EXPECT_NE(sum("a", 0, {0, 0}), sum("a", 0, {0}));
}

TEST(ScanIndex, KeepsNumbersAndDisarmsFormulas) {
  EXPECT_EQ(csv_line({"-0.25", "+1e-3", "-phi^2", "=1+1", " @a", "[1, 2]", "say \"a\"", "-inf"}),
            "-0.25,+1e-3,'-phi^2,'=1+1,' @a,\"[1, 2]\",\"say \"\"a\"\"\",'-inf\n");
}

TEST(ResultTables, AColumnHoldsNanWhereItWasNotMeasured) {
  Results results;
  results.append("series", 0, {{{"early", 1}}, {}, {}});
  results.append("series", 1, {{{"late", 2}}, {}, {}});
  EXPECT_EQ(results.column("series/time"), (Field{0, 1}));
  EXPECT_EQ(results.column("series/early").at(0), 1);
  EXPECT_EQ(results.column("series/late").at(1), 2);
  EXPECT_TRUE(std::isnan(results.column("series/early").at(1)));
  EXPECT_TRUE(std::isnan(results.column("series/late").at(0)));
}

}  // namespace
}  // namespace diracsea
