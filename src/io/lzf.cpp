#include "io/lzf.hpp"

#include <cstring>
#include <span>
#include <stdexcept>
#include <vector>

#include "io/hdf5.hpp"

namespace diracsea {
namespace {

constexpr H5Z_filter_t kLzfFilter = 32000;

/// A control byte below 32 announces that many literal bytes, plus one. Any other holds a length in
/// its top three bits and the start of a distance, and repeats earlier output.
std::vector<unsigned char> expand_lzf(std::span<const unsigned char> packed) {
  std::vector<unsigned char> plain;
  std::size_t at = 0;
  const auto next = [&]() -> std::size_t {
    if (at == packed.size()) throw std::out_of_range("the data end early");
    return packed[at++];
  };
  while (at < packed.size()) {
    const std::size_t control = next();
    if (control < 32) {
      for (std::size_t i = 0; i <= control; ++i) plain.push_back(next());
      continue;
    }
    std::size_t length = control >> 5;
    if (length == 7) length += next();
    const std::size_t distance = ((control & 31) << 8) + next() + 1;
    for (std::size_t i = 0; i < length + 2; ++i) plain.push_back(plain.at(plain.size() - distance));
  }
  return plain;
}

/// Returns the new length, or 0 for a failure.
std::size_t apply_lzf(unsigned flags, std::size_t /*options*/, const unsigned* /*values*/,
                      std::size_t length, std::size_t* capacity, void** buffer) {
  if ((flags & H5Z_FLAG_REVERSE) == 0) return 0;
  try {
    const auto plain = expand_lzf({static_cast<const unsigned char*>(*buffer), length});
    void* const copy = H5allocate_memory(plain.size(), false);
    if (copy == nullptr) return 0;
    std::memcpy(copy, plain.data(), plain.size());
    H5free_memory(std::exchange(*buffer, copy));
    *capacity = plain.size();
    return plain.size();
  } catch (const std::exception&) {
    return 0;
  }
}

}  // namespace

void register_lzf_filter() {
  const H5Z_class2_t filter{H5Z_CLASS_T_VERS, kLzfFilter, 0, 1, "lzf", nullptr, nullptr, apply_lzf};
  hdf5::check(H5Zregister(&filter));
}

}  // namespace diracsea
