#include <fmt/format.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <random>

#include "fuzz/reader_promises.hpp"
#include "io/file_lock.hpp"
#include "io/read_guard.hpp"

namespace diracsea {
namespace {

class FileReaders : public testing::Test {
 protected:
  ~FileReaders() override {
    std::error_code ignored;
    std::filesystem::remove(scratch, ignored);
  }

  static std::string npy_bytes(const std::string& type, const std::string& order,
                               const std::string& shape, const std::string& data) {
    const std::string header = fmt::format(
        "{{'descr': '{}', 'fortran_order': {}, 'shape': ({}), }}  \n", type, order, shape);
    return std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header +
           data;
  }

  ComplexField read_npy(const std::string& bytes, const ArrayPart& part) const {
    write_file(scratch, bytes);
    const std::optional<StoredArray> array = open_npy_array(scratch);
    if (!array) return {};
    array->require_whole();
    return array->read(part);
  }

  const std::filesystem::path scratch =
      testing::TempDir() + "diracsea-reader-" + std::to_string(getpid());
};

TEST_F(FileReaders, NpyGivesAPartInCOrder) {
  const std::string six = "\1\2\3\4\5\6";
  const ArrayPart last_columns{{0, 1}, {2, 2}};
  EXPECT_EQ(read_npy(npy_bytes("|u1", "False", "2, 3", six), last_columns),
            (ComplexField{2, 3, 5, 6}));
  EXPECT_EQ(read_npy(npy_bytes("|u1", "True", "2L, 3L", six), last_columns),
            (ComplexField{3, 5, 4, 6}));
  EXPECT_EQ(read_npy(npy_bytes(">i2", "False", "2,", "\xff\xfe\1\1"), {{0}, {2}}),
            (ComplexField{-2, 257}));
  EXPECT_EQ(read_npy(npy_bytes("<f2", "False", "1,", std::string("\0\xbe", 2)), {{0}, {1}}),
            (ComplexField{-1.5}));
}

TEST_F(FileReaders, NpyRefusesAHeaderThatWouldGiveOtherNumbers) {
  std::string shifted = npy_bytes("|u1", "False", "2,", "ab");
  shifted[8] = static_cast<char>(shifted[8] - 1);  // the header's length
  for (const std::string& bytes :
       {shifted, npy_bytes("|u1", "Urue", "2,", "ab"), npy_bytes("?u1", "False", "2,", "ab"),
        npy_bytes("|u1", "False", "2, x", "ab"), npy_bytes("|u1", "False", "-2, -1", "ab"),
        npy_bytes("|u1", "False", "4294967296, 4294967296", "ab"),
        npy_bytes("|u1", "False", "2,", "a")}) {
    EXPECT_THROW(read_npy(bytes, {{0}, {2}}), InputError) << bytes;
  }
}

TEST_F(FileReaders, LzfRepeatsEarlierOutputAndRefusesWhatIsNotThere) {
  const auto expanded = [](const std::vector<unsigned char>& packed, std::size_t most_bytes = 99) {
    const auto plain = expand_lzf(packed, most_bytes);
    return plain ? std::string(plain->begin(), plain->end()) : "refused";
  };
  EXPECT_EQ(expanded({1, 'a', 'b', 3 << 5, 1}), "abababa");
  EXPECT_EQ(expanded({0, 'a', 7 << 5, 2, 0}), std::string(12, 'a'));
  EXPECT_EQ(expanded({0, 'a', 7 << 5, 2, 0}, 11), "refused");
  EXPECT_EQ(expanded({0, 'a', 1 << 5, 1}), "refused");
  EXPECT_EQ(expanded({0, 'a', 7 << 5, 2}), "refused");
  EXPECT_EQ(expanded({2, 'a', 'b'}), "refused");
}

TEST_F(FileReaders, KeepTheirPromisesOnTheFuzzersCorpusAndOnChangedCopies) {
  const auto broken_by = [&](std::string_view target, const std::string& bytes) {
    if (target == "npy") return broken_by_npy(bytes, scratch);
    return target == "lzf" ? broken_by_lzf(bytes) : broken_by_table(bytes);
  };
  std::mt19937_64 random(1);
  for (const std::string target : {"npy", "lzf", "table"}) {
    auto files = entries_in_folder(DIRACSEA_SOURCE_DIR "/tests/fuzz/corpus/" + target);
    ASSERT_FALSE(files.empty());
    std::ranges::sort(files);
    for (const auto& file : files) {
      const std::string original = read_text(file);
      EXPECT_EQ(broken_by(target, original), "") << file;
      for (int trial = 0; trial < 100; ++trial) {
        std::string bytes = original;
        const std::size_t place = random() % bytes.size();
        bytes[place] = static_cast<char>(bytes[place] ^ (1 << (random() % 8)));
        if (trial % 5 == 0) bytes.resize(place);
        EXPECT_EQ(broken_by(target, bytes), "") << file << ", trial " << trial;
      }
    }
  }
}

TEST_F(FileReaders, AGuardLimitsMemoryOnlyWhileItLives) {
  const auto limit = [] {
    rlimit found{};
    getrlimit(RLIMIT_AS, &found);
    return found.rlim_cur;
  };
  const rlim_t before = limit();
  write_file(scratch, "");
  {
    const ReadGuard guard(scratch);
    EXPECT_NE(limit(), RLIM_INFINITY);
  }
  EXPECT_EQ(limit(), before);
}

TEST_F(FileReaders, LocksOfOneNodeShowInTheOptionsOfTheDeepestMount) {
  write_file(scratch,
             "a /lustre lustre rw,localflock,lazystatfs 0 0\n"
             "b / ext4 rw 0 0\n"
             "c /lustre/safe lustre rw,flock 0 0\n"
             "d /my\\040home nfs rw,nolock,local_lock=all 0 0\n"
             "e /nfs autofs rw 0 0\n"
             "f /nfs nfs4 rw,local_lock=posix 0 0\n"
             "g /nfs4 nfs4 rw,local_lock=none 0 0\n");
  EXPECT_EQ(local_lock_option("/lustre/run/.lock", scratch), "localflock");
  EXPECT_EQ(local_lock_option("/my home/.lock", scratch), "nolock");
  EXPECT_EQ(local_lock_option("/nfs/.lock", scratch), "local_lock=posix");
  for (const char* const file : {"/lustre/safe/.lock", "/lustre2/.lock", "/nfs4/.lock"}) {
    EXPECT_EQ(local_lock_option(file, scratch), "") << file;
  }
  EXPECT_EQ(local_lock_option("/lustre/.lock", "/no/such/table"), "");
}

}  // namespace
}  // namespace diracsea
