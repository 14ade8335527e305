#pragma once

#include <diracsea/diracsea.hpp>
#include <string>

#include "scalar/starts/term.hpp"

namespace diracsea {

/// A start that a program built on the library has added.
struct CustomStart {
  static constexpr std::string_view kHelp = "the program's own start";

  std::string name;
  Parameters parameters;
  Program::Start function{};

  config::Keys keys(const TermKeys& types);
  void add(const TermContext& context, const TermTarget& target) const;
};

/// Whether a program may not give this name to a start of its own. Starts that were built in
/// after release 1 give way to a program's.
bool is_reserved_start_name(std::string_view name);

/// What the library's callbacks see of the site `x`.
Place place_at(const Geometry& geometry, const Coord& x, double vev);

}  // namespace diracsea
