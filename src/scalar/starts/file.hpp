#pragma once

#include <filesystem>

#include "scalar/starts/term.hpp"

namespace diracsea {

struct FileStart {
  static constexpr std::string_view kName = "file";
  static constexpr std::string_view kHelp = "a field from a file, such as a snapshot";

  std::filesystem::path path;

  config::Keys keys(const TermKeys& types);
  void load(TermFiles& files) const;
  void add(const TermContext& context, const TermTarget& target) const;
};

}  // namespace diracsea
