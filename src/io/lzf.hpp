#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

// LZF is h5py's `compression="lzf"`, a filter that HDF5 itself does not ship.
namespace diracsea {

inline constexpr int kLzfFilter = 32000;  // its number in HDF5's register of filters

/// Undoes the compression. Empty where the bytes are not LZF, or would give more than `most_bytes`.
std::optional<std::vector<unsigned char>> expand_lzf(std::span<const unsigned char> packed,
                                                     std::size_t most_bytes);

/// Lets HDF5 read such chunks. One that expands to less than its full size counts as damaged,
/// unless `may_be_short`: another filter, such as scale-offset, may have shrunk it first.
void register_lzf_filter(bool may_be_short);

}  // namespace diracsea
