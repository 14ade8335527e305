#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace diracsea {

/// A count with its noun in the singular or the plural: "1 rank", "4 ranks".
inline std::string counted(std::int64_t count, std::string_view thing) {
  return std::to_string(count) + ' ' + std::string(thing) + (count == 1 ? "" : "s");
}

}  // namespace diracsea
