#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace diracsea {

/// Such as "1 rank" or "4 ranks".
inline std::string counted(std::int64_t count, std::string_view thing) {
  return std::to_string(count) + ' ' + std::string(thing) + (count == 1 ? "" : "s");
}

}  // namespace diracsea
