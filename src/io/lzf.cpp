#include "io/lzf.hpp"

#include <cstring>
#include <limits>
#include <new>
#include <utility>

#include "io/hdf5.hpp"

namespace diracsea {
namespace {

/// HDF5 calls this for each chunk. Returns the new length, or 0 for a failure. HDF5 does not check
/// that length, and would read past the end of a chunk that is too short.
template <bool kMayBeShort>
std::size_t apply_lzf(unsigned flags, std::size_t option_count, const unsigned* options,
                      std::size_t length, std::size_t* capacity, void** buffer) {
  constexpr std::size_t kRoomForOtherFilters = 1024;  // such as a checksum that was added first
  if ((flags & H5Z_FLAG_REVERSE) == 0) return 0;
  const std::size_t chunk_bytes = option_count > 2 ? options[2] : 0;  // 0 where it was not noted
  const std::size_t most_bytes =
      (chunk_bytes > 0 ? chunk_bytes : std::numeric_limits<unsigned>::max()) + kRoomForOtherFilters;
  try {
    const auto plain = expand_lzf({static_cast<const unsigned char*>(*buffer), length}, most_bytes);
    if (!plain || plain->empty() || (!kMayBeShort && plain->size() < chunk_bytes)) return 0;
    void* const copy = H5allocate_memory(plain->size(), false);
    if (copy == nullptr) return 0;
    std::memcpy(copy, plain->data(), plain->size());
    H5free_memory(std::exchange(*buffer, copy));
    *capacity = plain->size();
    return plain->size();
  } catch (const std::bad_alloc&) {
    return 0;
  }
}

}  // namespace

// The data are a list of commands. One whose first byte c is below 32 copies the next c + 1 bytes.
// Any other repeats earlier output: the top three bits of c hold the length less 2, and the value 7
// means that the next byte adds to it. The low five bits and one more byte hold the distance
// less 1.
std::optional<std::vector<unsigned char>> expand_lzf(std::span<const unsigned char> packed,
                                                     std::size_t most_bytes) {
  std::vector<unsigned char> plain;
  while (!packed.empty()) {
    const std::size_t control = packed.front();
    std::size_t length = control >> 5;
    const std::size_t command_bytes = length == 0 ? control + 2 : length == 7 ? 3 : 2;
    if (packed.size() < command_bytes) return std::nullopt;
    const auto operands = packed.subspan(1, command_bytes - 1);
    packed = packed.subspan(command_bytes);
    if (length == 0) {
      plain.insert(plain.end(), operands.begin(), operands.end());
    } else {
      if (length == 7) length += operands.front();
      const std::size_t distance = ((control & 31) << 8) + operands.back() + 1;
      if (distance > plain.size()) return std::nullopt;
      for (std::size_t i = 0; i < length + 2; ++i) plain.push_back(plain[plain.size() - distance]);
    }
    if (plain.size() > most_bytes) return std::nullopt;
  }
  return plain;
}

void register_lzf_filter(bool may_be_short) {
  const H5Z_func_t apply = may_be_short ? apply_lzf<true> : apply_lzf<false>;
  const H5Z_class2_t filter{H5Z_CLASS_T_VERS, kLzfFilter, 0, 1, "lzf", nullptr, nullptr, apply};
  hdf5::check(H5Zregister(&filter));
}

}  // namespace diracsea
