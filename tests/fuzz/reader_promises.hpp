#pragma once

#include <algorithm>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "config/text.hpp"
#include "input/occupation_file.hpp"
#include "io/files.hpp"
#include "io/lzf.hpp"
#include "io/stored_array.hpp"

// Each function hands any bytes to one of our own readers, and returns the promise that it broke,
// or an empty text. A reader may refuse the bytes, but only in its ordinary way. The fuzzer and the
// unit tests both call these.
namespace diracsea {

inline std::string broken_by_table(std::string_view bytes) {
  for (const Species species : {Species::kFermions, Species::kScalar}) {
    try {
      for (const OccupationTable& table : parse_occupations(bytes, species).tables) {
        const auto& p = table.momentum;
        if (p.empty() || std::ranges::adjacent_find(p, std::greater_equal()) != p.end()) {
          return "momenta rise";
        }
        for (const double n : table.occupation) {
          if (!(n >= 0) || (species == Species::kFermions && n > 1)) return "n is in its range";
        }
      }
    } catch (const config::BadText& fault) {
      if (fault.line < 0) return "a refusal has a line";
    }
  }
  return "";
}

inline std::string broken_by_lzf(std::string_view bytes) {
  constexpr std::size_t kMostBytes = 10000;
  const std::vector<unsigned char> packed(bytes.begin(), bytes.end());
  const auto plain = expand_lzf(packed, kMostBytes);
  return plain && plain->size() > kMostBytes ? "the output keeps to its limit" : "";
}

/// Writes the bytes to `scratch` first.
inline std::string broken_by_npy(std::string_view bytes, const std::filesystem::path& scratch) {
  write_file(scratch, bytes);
  StoredArray array;
  try {
    const std::optional<StoredArray> opened = open_npy_array(scratch);
    if (!opened) return "";
    array = *opened;
    array.require_whole();
  } catch (const InputError& error) {
    return *error.what() == 0 ? "a refusal has a message" : "";
  }
  const Shape& shape = array.shape;
  if (std::ranges::any_of(shape, [](Index n) { return n < 0; })) return "no extent is negative";
  if (element_count(shape) > std::ssize(bytes)) return "the file holds every value";
  if (shape.empty() || element_count(shape) == 0) return "";  // no lattice has such a shape
  const ComplexField values = array.read({Shape(shape.size()), shape});
  return std::ssize(values) == element_count(shape) ? "" : "every value is read";
}

}  // namespace diracsea
