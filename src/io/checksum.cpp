#include "io/checksum.hpp"

#include <cstring>

namespace diracsea {
namespace {

constexpr std::uint64_t kPlaceStride = 0x9e3779b97f4a7c15;

/// The output function of SplitMix64 (Steele, Lea and Flood). It is one to one.
std::uint64_t scramble(std::uint64_t word) {
  word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
  word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
  return word ^ (word >> 31);
}

std::uint64_t hash_of(std::string_view text) {
  std::uint64_t hash = kPlaceStride;
  for (const char letter : text) {
    hash = scramble(hash + kPlaceStride + static_cast<unsigned char>(letter));
  }
  return hash;
}

template <class Word>
std::uint64_t sum_words(std::uint64_t place, std::span<const std::byte> bytes) {
  std::uint64_t sum = 0;
  for (std::size_t at = 0; at < bytes.size(); at += sizeof(Word)) {
    Word word = 0;
    std::memcpy(&word, &bytes[at], sizeof(Word));
    sum += scramble(word ^ place);
    place += kPlaceStride;
  }
  return sum;
}

}  // namespace

void Checksum::add(std::string_view name, Index first, std::span<const std::byte> numbers,
                   int width) {
  const std::uint64_t place = hash_of(name) + static_cast<std::uint64_t>(first) * kPlaceStride;
  sum_ += width == 4 ? sum_words<std::uint32_t>(place, numbers)
                     : sum_words<std::uint64_t>(place, numbers);
}

void Checksum::add_text(std::string_view name, std::string_view text) {
  sum_ += scramble(hash_of(name) ^ scramble(hash_of(text)));
}

}  // namespace diracsea
