#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/tree.hpp"
#include "evolve/settings.hpp"

namespace diracsea::config {

/// One term of `scalar.initial`, as written.
struct Term {
  ScalarStart start;
  std::filesystem::path table{};  // of noise
  bool minus_vev = false;         // of a homogeneous start
};

/// An input as written: the settings, and what is still to be worked out or loaded into them.
struct Draft {
  Settings settings;
  std::vector<Term> terms;
  std::optional<double> step;
  std::optional<bool> oscillon_catalogue;
  std::filesystem::path fermion_table;
  std::filesystem::path folder;  // where relative paths start

  /// Gives the step and the catalogue their values where they are `auto`.
  void resolve_automatic();
};

/// One row of the schema, bound to its place in a Draft.
struct Key {
  std::string name;  // dotted
  std::string_view help;
  std::function<void(const Node&)> read;
  std::function<std::string()> write;
  std::function<std::string()> kind;
  /// Set for a key that has no default.
  std::string_view example{};
  /// Why the key has no effect, given the draft's values when the row was made; else empty.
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

constexpr std::string_view kPotentialSection = "scalar.potential";
constexpr std::string_view kStartSection = "scalar.initial";
constexpr std::string_view kClassicalRun = "fermions.coupling is 0";

/// Every key of `draft`, for the types of potential and of start that it holds, in the order in
/// which they are read and written.
std::vector<Key> schema(Draft& draft);

using PotentialModel = decltype(ScalarModel::potential);

/// A value of `type`, with the defaults that it brings.
template <class T>
struct Variety {
  std::string name;
  std::string_view help;
  T defaults;
};

/// In the order of their variants.
const std::vector<Variety<PotentialModel>>& potential_types();
const std::vector<Variety<ScalarStart>>& start_types();

/// The dotted key of one term of the start.
std::string term_key(std::size_t number);
/// `draft` with its types and its dimension, and all else at the default.
Draft defaults_of(const Draft& draft);

}  // namespace diracsea::config
