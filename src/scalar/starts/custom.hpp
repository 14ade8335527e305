#pragma once

#include <diracsea/diracsea.hpp>
#include <string>

#include "scalar/starts/term.hpp"

namespace diracsea {

/// A start that a user's program defines through the library: `function` gives the field and its
/// time derivative at each site.
struct CustomStart {
  static constexpr std::string_view kHelp = "the program's own start";

  std::string name;
  Parameters parameters;
  Program::Start function{};

  config::Keys keys(const TermKeys& types);
  void add(const TermContext& context, const TermTarget& target) const;
};

/// Whether `name` is that of a start of release 1, which a user's program may not redefine. The
/// names of later built-in starts are not reserved: a user's start of that name is used instead.
bool is_reserved_start_name(std::string_view name);

/// Describes the site `x` (its position, the box, the vev) for a user's function.
Place place_at(const Geometry& geometry, const Coord& x, double vev);

}  // namespace diracsea
