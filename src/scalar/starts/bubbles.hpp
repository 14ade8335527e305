#pragma once

#include <optional>
#include <vector>

#include "scalar/starts/term.hpp"

namespace diracsea {

/// A false vacuum with bubbles in it, each at rest and with the profile of the bounce.
struct BubbleStart {
  static constexpr std::string_view kName = "bubbles";
  static constexpr std::string_view kHelp = "the whole field of a false vacuum with bubbles in it";

  /// In d space dimensions, the O(d+1) bounce at the moment of nucleation, or the O(d) one.
  enum class Profile { kCritical, kThermal };

  std::vector<Point> centres;
  std::optional<Index> count;
  Profile profile = Profile::kCritical;
  std::optional<double> false_vacuum;
  double stretch = 1;
  std::vector<double> phases;

  config::Keys keys(const TermKeys& types);
  void check(const TermContext& context) const;
  static double work_bytes(const Geometry& geometry, const Layout& layout);
  void add(const TermContext& context, const TermTarget& target) const;
  /// The field far from all bubbles.
  double outside(const TermContext& context) const;
};

}  // namespace diracsea
