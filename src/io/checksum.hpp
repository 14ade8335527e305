#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "lattice/geometry.hpp"

namespace diracsea {

/// A sum, modulo 2^64, of one hash for each number, its array's name and its place in that array.
/// Ranks can add their parts in any order, and a changed, moved or zeroed number shows.
/// It is part of the file format: it must never change.
class Checksum {
 public:
  /// Adds the numbers of 4 or 8 bytes that stand from element `first` on.
  void add(std::string_view name, Index first, std::span<const std::byte> numbers, int width);
  void add_text(std::string_view name, std::string_view text);

  std::uint64_t value() const { return sum_; }

 private:
  std::uint64_t sum_ = 0;
};

}  // namespace diracsea
