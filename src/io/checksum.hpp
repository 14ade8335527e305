#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "lattice/geometry.hpp"

namespace diracsea {

/// checksum = sum over all numbers of hash(array's name, place in the array, number), modulo 2^64.
///
/// Being a sum, it does not depend on how the numbers are spread over ranks. A number that was
/// changed, moved or zeroed alters it. It is part of the file format, and must never change.
class Checksum {
 public:
  /// Adds numbers of `width` bytes (4 or 8), which begin at element `first` of the array `name`.
  void add(std::string_view name, Index first, std::span<const std::byte> numbers, int width);
  void add_text(std::string_view name, std::string_view text);

  std::uint64_t value() const { return sum_; }

 private:
  std::uint64_t sum_ = 0;
};

}  // namespace diracsea
