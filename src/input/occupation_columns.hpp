#pragma once

#include <string>
#include <vector>

#include "config/table.hpp"
#include "input/occupation_file.hpp"

namespace diracsea {

/// Which columns of a table hold what.
struct OccupationColumns {
  config::Cells titles;  // empty without a header
  std::size_t count = 0;
  /// The momentum, the particles and perhaps the antiparticles.
  std::vector<std::size_t> taken;
  bool is_guessed = false;

  /// Throws config::BadText if the header leaves open which column is which.
  OccupationColumns(const config::TextTable& table, Species species);

  std::string description(Species species) const;
};

/// Whether one of the cells is the title of a momentum.
bool names_momentum(const config::Cells& cells);

}  // namespace diracsea
