// Damage at any byte of a checkpoint or of results.h5 is either noticed, or changes nothing that
// is read. DIRACSEA_DAMAGE_TRIALS=3000 makes the sweep broad.

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <random>
#include <tuple>

#include "io/checkpoint.hpp"

namespace diracsea {
namespace {

class DamageSweep : public testing::Test {
 protected:
  DamageSweep() {
    std::string name = testing::TempDir() + "diracsea-damage-" + std::to_string(getpid());
    world.broadcast(name);
    folder = name;
    if (world.is_root()) make_folder(folder);
    world.barrier();
    setenv("DIRACSEA_RANKS_PER_WRITER", "2", 1);  // so that ranks beside the root read too
  }
  ~DamageSweep() override {
    world.barrier();
    std::error_code ignored;
    if (world.is_root()) std::filesystem::remove_all(folder, ignored);
  }

  /// Mostly one flipped bit; else a block of zeros, or a cut.
  std::string damaged(std::string bytes) {
    const std::size_t place = random_() % bytes.size();
    const auto kind = random_() % 10;
    if (kind == 0) return bytes.substr(0, place);
    if (kind <= 2) {
      const std::size_t length = std::size_t{8} << (random_() % 10);
      std::fill_n(&bytes[place], std::min(length, bytes.size() - place), '\0');
    } else {
      bytes[place] = static_cast<char>(bytes[place] ^ (1 << (random_() % 8)));
    }
    return bytes;
  }

  /// `read` gives all that a run takes from a file, or throws DamagedFile on every rank.
  template <class Read>
  void sweep(const std::filesystem::path& original, const Read& read) {
    const char* const asked = std::getenv("DIRACSEA_DAMAGE_TRIALS");
    const Index trials = asked == nullptr ? 20 : std::strtol(asked, nullptr, 10);
    const std::string bytes = read_text(original);
    const auto expected = read(original);
    Index noticed = 0;
    for (Index trial = 0; trial < trials; ++trial) {
      const std::filesystem::path copy = folder / fmt::format("{}.h5", trial);
      if (world.is_root()) write_file(copy, damaged(bytes));
      world.barrier();
      try {
        EXPECT_TRUE(read(copy) == expected) << original << ", trial " << trial;
      } catch (const DamagedFile&) {
        ++noticed;
      }
      world.barrier();
      if (world.is_root()) remove_file(copy);
    }
    EXPECT_GT(noticed, trials / 4) << original;
  }

  const Communicator world = Communicator::world();
  const std::filesystem::path formats = DIRACSEA_SOURCE_DIR "/tests/formats";
  std::filesystem::path folder;

 private:
  std::mt19937_64 random_{1};
};

/// Tables may hold NaN, which equals nothing, so they are compared by their checksum.
std::uint64_t fingerprint_of(const Arrays& arrays) {
  FileContents contents;
  contents.arrays = arrays;
  return contents.checksum();
}

TEST_F(DamageSweep, ACheckpointOfAnyFormatIsRefusedOrReadsTheSame) {
  const auto read = [&](const std::filesystem::path& path) {
    std::string input;
    read_on_root(world, [&] { input = checkpoint_input(path); });
    CheckpointHeader header;
    const Results results = read_checkpoint(path, world, [&](const CheckpointHeader& found) {
      header = found;
      return std::vector<SharedArray>();
    });
    return std::tuple(input, header.steps, header.time, header.format, header.numbers,
                      header.fields, fingerprint_of(results.arrays()));
  };
  sweep(formats / "v1/full/checkpoints/step-000000000010.h5", read);
  sweep(formats / "v2/cosmology/checkpoints/step-000000000008.h5", read);
}

TEST_F(DamageSweep, ResultsAreRefusedOrReadTheSame) {
  const std::filesystem::path path = folder / "results.h5";
  const std::vector<std::string> tables{"series", "spectra"};
  if (world.is_root()) {
    const FileContents old = read_contents(formats / "v2/cosmology/results.h5", tables);
    write_results(path, {old.input, 8, true}, Results(old.arrays), Sync::kNo);
  }
  world.barrier();
  sweep(path, [&](const std::filesystem::path& copy) {
    std::uint64_t fingerprint = 0;
    read_on_root(world, [&] {
      if (!read_summary(copy)) throw DamagedFile("it has no summary");
      fingerprint = read_contents(copy, tables).checksum();
    });
    return fingerprint;
  });
}

// Release 1 and 2 gave their results no checksums, so only their structure can be checked.
TEST_F(DamageSweep, OlderResultsAreRefusedOrKeepTheirSteps) {
  for (const char* const name : {"v1/full/results.h5", "v2/cosmology/results.h5"}) {
    sweep(formats / name, [&](const std::filesystem::path& copy) {
      RunSummary summary;
      read_on_root(world, [&] {
        const std::optional<RunSummary> found = read_summary(copy);
        if (!found) throw DamagedFile("it has no summary");
        summary = *found;
      });
      return std::pair(summary.steps, summary.finished);
    });
  }
}

}  // namespace
}  // namespace diracsea
