#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "config/tree.hpp"

namespace diracsea::config {

/// One input key, bound to the variable that receives its value. The variable's initial value is
/// the key's default. Checkpoints hold their input, so a new key's default must leave older runs as
/// they were.
struct Key {
  std::string name;  // dotted
  std::string_view help;
  std::function<void(const Node&)> read;
  std::function<std::string()> write;
  std::function<std::string()> kind;
  /// Whether `kind` lists the names that the key takes.
  bool is_choice = false;
  /// A value to suggest. Only a key that must be given has one.
  std::string_view example{};
  /// Why the key has no effect, judged by the other keys' values when this Key was made. Empty if
  /// it has an effect.
  std::string_view idle_because{};

  Key&& required(std::string_view value) && {
    example = value;
    return std::move(*this);
  }
  Key&& idle_if(bool is_idle, std::string_view reason) && {
    if (is_idle) idle_because = reason;
    return std::move(*this);
  }
};

using Keys = std::vector<Key>;

/// A key that reads and writes `target` as one of the types in values.hpp.
template <class T, class Type>
Key key(std::string name, T& target, const Type& type, std::string_view help) {
  return {std::move(name), help,
          [&target, type](const Node& node) { target = static_cast<T>(type.read(node)); },
          [&target, type] { return type.write(target); }, [type] { return type.kind(); },
          requires {type.names;
}
};  // namespace diracsea::config
}

/// A key such as `type`, which decides what other keys exist, and so is read before them all. This
/// Key only writes `text`.
inline Key settled_key(std::string name, const std::string& text, std::string_view kind,
                       std::string_view help) {
  return {std::move(name), help, [](const Node&) {}, [text] { return text; },
          [kind] { return std::string(kind); }};
}

/// Adds `rows` to `all`, with `section` before their names.
inline void add_section(Keys& all, std::string_view section, Keys rows) {
  for (Key& row : rows) {
    row.name = joined(section, row.name);
    all.push_back(std::move(row));
  }
}

}  // namespace diracsea::config
