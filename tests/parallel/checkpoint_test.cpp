#include "io/checkpoint.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iostream>
#include <limits>
#include <numeric>

#include "evolve/sectors.hpp"
#include "evolve/system.hpp"
#include "fermion/sector.hpp"
#include "io/checksum.hpp"
#include "io/csv.hpp"
#include "io/hdf5.hpp"
#include "io/snapshot_index.hpp"
#include "lattice/random.hpp"
#include "real_or_complex.hpp"

namespace diracsea {
namespace {

class CheckpointTest : public testing::Test {
 protected:
  CheckpointTest() {
    std::string name = testing::TempDir() + "diracsea-checkpoint-" + std::to_string(getpid());
    world.broadcast(name);
    path = std::filesystem::path(name) / "state.h5";
    setenv("DIRACSEA_RANKS_PER_WRITER", "2", 1);  // so that three ranks reach MPI-IO
  }
  ~CheckpointTest() override {
    world.barrier();
    std::error_code ignored;
    if (world.is_root()) std::filesystem::remove_all(path.parent_path(), ignored);
  }

  const Communicator world = Communicator::world();
  std::filesystem::path path;
};

/// A system whose every stored number follows from its global place, so any layout can make or
/// check it.
class LabelledSystem {
 public:
  LabelledSystem(const ProcessGrid& grid, const Settings& settings)
      : system(grid, settings.stepping, plan_sectors(settings)), arrays(system.scalars().state()) {
    if (auto* const fermions = system.find<FermionSector>()) {
      std::ranges::move(fermions->state(), std::back_inserter(arrays));
    }
  }

  void fill() const {
    for (const SharedArray& array : arrays) {
      if (array.part.elements() > 0) array.take(rows_of(array), labels_of(array));
    }
  }

  bool is_as_filled() const {
    return std::ranges::all_of(arrays, [](const SharedArray& array) {
      const std::vector<std::byte> expected = labels_of(array);
      std::vector<std::byte> found(expected.size());
      if (!found.empty()) array.give(rows_of(array), found);
      return found == expected;
    });
  }

  static Range rows_of(const SharedArray& array) {
    return {array.part.origin[0], array.part.origin[0] + array.part.extent[0]};
  }

  System system;
  std::vector<SharedArray> arrays;

 private:
  static std::vector<std::byte> labels_of(const SharedArray& array) {
    const Random random(std::hash<std::string>()(array.name), Stream::kEnsemble, 0);
    std::vector<std::byte> bytes;
    const auto append = [&](auto value) {
      bytes.resize(bytes.size() + sizeof(value));
      std::memcpy(&bytes[bytes.size() - sizeof(value)], &value, sizeof(value));
    };
    for_each_run(array.shape, array.part, [&](Index first, Index count) {
      for (Index place = first; place < first + count; ++place) {
        const double value = random.uniform(place)[0];
        array.bytes_per_real == 4 ? append(static_cast<float>(value)) : append(value);
      }
    });
    return bytes;
  }
};

TEST_F(CheckpointTest, ComesBackOnAnyOtherLayout) {
  const auto pick = [](int count) { return *rc::gen::resize(100, rc::gen::inRange(0, count)); };
  const auto round_trip = [&] {
    Settings settings;
    Geometry& geometry = settings.geometry;
    geometry.dims = 1 + pick(3);
    for (int axis = 0; axis < geometry.dims; ++axis) geometry.size[axis] = 2 + pick(6);
    settings.scalar.representation = real_or_complex(pick(2) == 0);
    settings.fermions.coupling = 0.1 * pick(4);
    settings.fermions.renormalisation_mass = 1;
    settings.fermions.precision = pick(2) == 0 ? Precision::kDouble : Precision::kSingle;
    settings.fermion_start.pairs = 1 + pick(3);
    Results results;
    results.append("spectra", 0.5, {{{"value", 1}}, {{"row", {"k", {2, 3}}}}, {{"k", {4, 5}}}});

    for (const bool writing : {true, false}) {
      const int ranks = writing ? 1 + pick(world.size()) : world.size();
      const std::vector<Layout> layouts = possible_layouts(geometry, ranks);
      const Layout layout = layouts[pick(static_cast<int>(layouts.size()))];
      const Communicator group = world.split(world.rank() < ranks ? 0 : 1, world.rank());
      bool good = true;
      if (world.rank() < ranks) {
        const ProcessGrid grid(group, geometry, layout);
        LabelledSystem state(grid, settings);
        if (writing) {
          state.fill();
          state.system.write_checkpoint(path, "seed: 1\n", results);
        } else {
          const Results found = state.system.resume(path);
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
  Settings settings;
  settings.geometry = geometry;
  settings.fermions.coupling = 0.1;
  LabelledSystem state(grid, settings);
  const SharedArray& members = state.arrays.back();
  Field broken(members.part.elements());
  if (world.rank() == world.size() - 1) broken.back() = std::numeric_limits<double>::infinity();
  members.take(LabelledSystem::rows_of(members), std::as_bytes(std::span(broken)));
  EXPECT_THROW(state.system.write_checkpoint(path, "", {}), NonFiniteData);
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
  read_shared_file(world, path, read_contents(path, {}), {array});
  EXPECT_TRUE(found == written);
}

// A row is longer than a piece, so each piece comes from some of the ranks, in several rounds.
TEST_F(CheckpointTest, ACutAlongTheLastAxisLandsInGlobalOrder) {
  SharedArray array;
  array.name = "cut";
  array.shape = {2, 3, 200003};
  const Range share = share_of(array.shape[2], world.size(), world.rank());
  array.part = {{0, 0, share.begin}, {2, 3, share.count()}};
  Field written;
  for_each_run(array.shape, array.part, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) written.push_back(static_cast<double>(i));
  });
  Field found(written.size());
  write_shared_file(world, path, {}, {array.from(written).into(found)});
  read_shared_file(world, path, read_contents(path, {}), {array});
  EXPECT_TRUE(found == written);

  Field stored(element_count(array.shape));
  H5Dread(*hdf5::open_dataset(*hdf5::open_to_read(path), array.name), H5T_NATIVE_DOUBLE, H5S_ALL,
          H5S_ALL, H5P_DEFAULT, stored.data());
  Field counted(stored.size());
  std::iota(counted.begin(), counted.end(), 0.0);
  EXPECT_TRUE(stored == counted);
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
  read_shared_file(world, path, read_contents(path, {}), {array});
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
  const ArrayPart box{{1, 5, 0}, {2, 69990, 90000}};
  for (const Index limit : {Index{1} << 23, Index{1} << 33}) {
    std::vector<Range> runs;
    for (const ArrayPart& piece : cut_part(box, limit)) {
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

TEST(SnapshotIndex, HasNoPositionsWhereXdmfCannotCountThem) {
  const auto has_positions = [](Index extent) {
    Geometry cube;
    cube.dims = 3;
    cube.size = {extent, extent, extent};
    return snapshot_index(cube, {{0, 0.0}}, {"phi"}).find("position<") != std::string::npos;
  };
  EXPECT_TRUE(has_positions(1127));
  EXPECT_FALSE(has_positions(1128));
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

TEST_F(CheckpointTest, ItsHeaderReachesEveryRankWithStepsBeyond32Bits) {
  const CheckpointHeader written{Index{1} << 40, 1.5, {{"sampling/noise", {0.25, -1e-300}}}};
  write_checkpoint(path, world, written, {}, "", {});
  CheckpointHeader found;
  read_checkpoint(path, world, [&](const CheckpointHeader& header) {
    found = header;
    return std::vector<SharedArray>();
  });
  EXPECT_EQ(found.steps, written.steps);
  EXPECT_EQ(found.time, written.time);
  EXPECT_EQ(found.numbers, written.numbers);
}

TEST(ResultTables, ASpectrumThatBeginsLateHoldsNanBefore) {
  Results results;
  results.append("spectra", 0, {});
  results.append("spectra", 1, {{}, {{"late", {"k", {2, 3}}}}, {{"k", {4, 5}}}});
  results.append("spectra", 2, {});
  const Array& late = results.arrays().at("spectra/late");
  EXPECT_EQ(late.shape, (Shape{3, 2}));
  EXPECT_TRUE(std::isnan(late.values[1]) && late.values[2] == 2 && std::isnan(late.values[4]));
  EXPECT_EQ(results.column("spectra/k"), (Field{4, 5}));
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
