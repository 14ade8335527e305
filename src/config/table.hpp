#pragma once

#include <string_view>
#include <vector>

#include "base/occupation_table.hpp"

namespace diracsea::config {

/// Fermions may have a third column, for antiparticles, and their occupation is at most 1.
enum class Species { kScalar, kFermions };

/// Reads momentum against occupation, as a spreadsheet or a script saves it: one table for each
/// column of occupation numbers. Throws BadText with the line of the fault.
std::vector<OccupationTable> parse_table(std::string_view bytes, Species species);

}  // namespace diracsea::config
