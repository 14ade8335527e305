#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/key.hpp"
#include "config/writer.hpp"
#include "evolve/settings.hpp"

namespace diracsea::config {

constexpr Index kMaxStartTerms = 5'000;
constexpr Index kMaxExtraScalars = 1'000;
constexpr std::string_view kPotentialSection = "scalar.potential";
/// The start of the comment that holds the checksum of a table's numbers.
constexpr std::string_view kChecksumComment = "# checksum ";

/// An input as written: the settings, and what is still to be worked out or loaded into them.
struct Draft {
  Settings settings;
  std::optional<double> step;
  std::optional<bool> oscillon_catalogue;
  std::filesystem::path fermion_table;
  std::filesystem::path folder;  // where relative paths start

  /// Gives the step and the catalogue their values where they are `auto`, and fills in what one
  /// section must know of another.
  void resolve_automatic();
};

/// Every key of `draft`, for the fields and the types of potential and of start that it holds, in
/// the order in which they are read and written.
Keys schema(Draft& draft);

/// Every key of `draft` with its value.
std::vector<Entry> entries_of(Draft draft);

}  // namespace diracsea::config
