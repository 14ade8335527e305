#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/report.hpp"
#include "config/text.hpp"
#include "lattice/geometry.hpp"

namespace diracsea::config {

BadText too_deep(Line line);
BadText too_many_values(Line line);

/// A pass over YAML text for what yaml-cpp takes in silence, reports obscurely or spends much
/// memory on.
class YamlLint {
 public:
  /// Throws BadText for a fault that leaves nothing to parse.
  explicit YamlLint(std::string_view text);

  /// The text with spaces for the tabs of its indents, so that other mistakes can be found too.
  const std::string& mended() const { return mended_; }
  bool has_tabs() const { return has_tabs_; }
  /// The faults that parsing can get past.
  const std::vector<BadText>& slips() const { return slips_; }
  /// The likely cause of a syntax error that yaml-cpp met at `line`.
  BadText explain(const std::string& error, Line line) const;

 private:
  void read_line(std::string_view row);
  void read_unquoted(char c, char next);
  void note_slip(const std::string& message);
  BadText unclosed_quote() const;

  std::string mended_;
  std::vector<BadText> slips_;
  std::vector<Line> brackets_;  // the open ones
  Line line_ = 1;
  Line long_quote_line_ = 0;  // the first that ends inside quotes
  Index tokens_ = 0;
  char quote_ = 0;
  bool at_value_ = true;
  bool has_tabs_ = false;
};

}  // namespace diracsea::config
