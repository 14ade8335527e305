#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/report.hpp"
#include "config/text.hpp"

namespace diracsea::config {

BadText too_deep(Line line);
BadText too_many_values(Line line);

/// What a look at each line finds before yaml-cpp parses the text.
struct YamlLint {
  std::string text;            // to be parsed: with spaces for the tabs of its indents
  std::vector<BadText> slips;  // tabs and decimal commas, which yaml-cpp would misread
  bool has_tabs = false;
  Line open_quote = 0;    // the first line with a quote that it does not close
  Line open_bracket = 0;  // the first with a bracket that never closes

  /// The likely cause of a syntax error that yaml-cpp met at `line`.
  BadText explain(const std::string& error, Line line) const;
};

/// Throws BadText for a text so large or deep that yaml-cpp would spend much memory on it.
YamlLint lint_yaml(std::string_view text);

}  // namespace diracsea::config
