#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "input/schema.hpp"

// The parts of the schema.
namespace diracsea::config {

using Keys = std::vector<Key>;

/// A row that reads and writes `target` as one of the types in values.hpp.
template <class T, class Type>
Key key(std::string name, T& target, const Type& type, std::string_view help) {
  return {std::move(name), help,
          [&target, type](const Node& node) { target = static_cast<T>(type.read(node)); },
          [&target, type] { return type.write(target); }, [type] { return type.kind(); }};
}

Keys potential_keys(PotentialModel& potential);
Keys term_keys(Term& term, const Draft& draft);

}  // namespace diracsea::config
