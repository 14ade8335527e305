#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "config/text.hpp"
#include "config/tree.hpp"

// The types of value in an input. Each has `read`, which throws BadText, `write`, which gives YAML
// that reads back the same, and `kind`, which describes it in the manual.
namespace diracsea::config {

/// The error for a value of the wrong kind. `wanted` describes the right kind.
BadText expected(const std::string& wanted, const Node& given);
/// The index of `given` in `names`.
std::size_t read_choice(const Node& given, const std::vector<std::string>& names);
std::string comma_list(const std::vector<std::string>& items, std::string_view separator = ", ");

struct Number {
  static constexpr double kEndless = std::numeric_limits<double>::infinity();

  double low = -kEndless;
  double high = kEndless;
  bool open_low = false;
  bool open_high = false;

  double read(const Node& node) const;
  static std::string write(double value) { return number_text(value); }
  std::string kind() const;
};

constexpr Number kNumber;
constexpr Number kPositive{.low = 0, .open_low = true};
constexpr Number kNotNegative{.low = 0};

struct Whole {
  Index low = 0;
  Index high = std::numeric_limits<int>::max();

  Index read(const Node& node) const;
  static std::string write(Index value) { return std::to_string(value); }
  std::string kind() const;
};

/// A whole number over the full unsigned range.
struct Seed {
  static std::uint64_t read(const Node& node);
  static std::string write(std::uint64_t value) { return std::to_string(value); }
  static std::string kind() { return "whole number >= 0"; }
};

struct Flag {
  static bool read(const Node& node);
  static std::string write(bool value) { return value ? "true" : "false"; }
  static std::string kind() { return "true | false"; }
};

struct FormulaString {
  std::string_view variables;  // for a message

  std::string read(const Node& node) const;
  static std::string write(const std::string& value) { return string_text(value); }
  static std::string kind() { return "text"; }
};

/// Read as an absolute path; `none` is the empty one.
struct Path {
  const std::filesystem::path& folder;

  std::filesystem::path read(const Node& node) const;
  static std::string write(const std::filesystem::path& value);
  static std::string kind() { return "path"; }
};

template <class T>
struct Choice {
  std::vector<std::string> names;
  std::vector<T> values;

  Choice(std::initializer_list<std::pair<const char*, T>> options) {
    for (const auto& [name, value] : options) {
      names.emplace_back(name);
      values.push_back(value);
    }
  }
  T read(const Node& node) const { return values[read_choice(node, names)]; }
  std::string write(T value) const {
    return names[std::find(values.begin(), values.end(), value) - values.begin()];
  }
  std::string kind() const { return comma_list(names, " | "); }
};

/// `auto` is the empty optional.
template <class Type>
struct OrAuto {
  Type type;

  auto read(const Node& node) const {
    return node.is_word("auto") ? std::nullopt : std::optional(type.read(node));
  }
  template <class T>
  std::string write(const std::optional<T>& value) const {
    return value ? type.write(*value) : "auto";
  }
  std::string kind() const { return fmt::format("auto | {}", type.kind()); }
};
template <class Type>
OrAuto(Type) -> OrAuto<Type>;

/// A single value stands for a list of one.
template <class T, class Type>
struct ListOf {
  Type type;

  std::vector<T> read(const Node& node) const {
    if (node.is_word("auto")) return {};
    if (node.is_scalar()) return {static_cast<T>(type.read(node))};
    if (!node.is_list()) throw expected("a list in square brackets", node);
    std::vector<T> values;
    for (const Node& item : node.children) values.push_back(static_cast<T>(type.read(item)));
    return values;
  }
  std::string write(const std::vector<T>& values) const {
    std::vector<std::string> items;
    items.reserve(values.size());
    for (const T& value : values) items.push_back(type.write(value));
    return fmt::format("[{}]", comma_list(items));
  }
  std::string kind() const { return fmt::format("list, each a {}", type.kind()); }
};

/// Throws unless `count` numbers suit a lattice of `dims` axes; `dims` is 0 if lattice.size is
/// itself faulty.
void require_one_per_axis(const Node& node, std::size_t count, int dims);

/// One number for each axis of the lattice.
template <class T, class Type>
struct PerAxis {
  const int& dims;
  Type type;
  T beyond = 0;  // on the axes that the lattice lacks

  std::array<T, 3> read(const Node& node) const {
    const std::vector<T> values = ListOf<T, Type>{type}.read(node);
    require_one_per_axis(node, values.size(), dims);
    std::array<T, 3> result{beyond, beyond, beyond};
    std::copy(values.begin(), values.end(), result.begin());
    return result;
  }
  std::string write(const std::array<T, 3>& values) const {
    return ListOf<T, Type>{type}.write({values.begin(), values.begin() + dims});
  }
  std::string kind() const { return type.kind() + " for each axis"; }
};

}  // namespace diracsea::config
