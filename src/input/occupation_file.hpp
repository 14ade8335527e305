#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/occupation_table.hpp"

namespace diracsea {

/// Fermions may have a third column, for antiparticles, and their occupation is at most 1.
enum class Species { kScalar, kFermions };

struct OccupationFile {
  /// One for each column of occupation numbers.
  std::vector<OccupationTable> tables;
  /// Which columns were taken, for the log.
  std::string columns;
  /// Whether the columns were taken by their order alone, although the file has text above them.
  bool is_guessed = false;
};

/// Reads momentum against occupation. Throws config::BadText with the line of the fault, also where
/// a header leaves open which column is which.
OccupationFile parse_occupations(std::string_view bytes, Species species);

}  // namespace diracsea
