#include "scalar/starts/scalar_term.hpp"

#include <fmt/format.h>

#include "base/error.hpp"

namespace diracsea {

void TermContext::refuse(std::string_view key, std::string_view why) const {
  throw InputError(fmt::format("scalar.initial.{}.{}", number, key), std::string(why));
}

void TermContext::require_slower_than_light(std::string_view key, double speed) const {
  if (std::abs(speed) < 1) return;
  refuse(key, fmt::format("a speed of {:g} is not below that of light, which is 1", speed));
}

void TermContext::require_one_each(std::string_view key, std::size_t entries, Index count,
                                   std::string_view things) const {
  if (entries == 0 || static_cast<Index>(entries) == count) return;
  refuse(key, fmt::format("there are {} entries for {} {}; give one for each, or leave the key out",
                          entries, count, things));
}

void TermContext::require_fit(std::string_view key, double size, double box) const {
  if (!(size > 0)) refuse(key, fmt::format("must be positive, not {:g}", size));
  if (2 * size <= box) return;
  refuse(key, fmt::format("{:g} does not fit a box of length {:g}; give at most {:g}, or enlarge "
                          "the lattice",
                          size, box, box / 2));
}

double TermContext::mass_for(std::string_view key) const {
  if (potential.mass() > 0) return potential.mass();
  refuse(key, "cannot follow from the potential, whose mass is zero; give a number");
}

}  // namespace diracsea
