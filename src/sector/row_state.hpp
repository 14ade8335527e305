#pragma once

#include <string>

#include "io/shared_file.hpp"
#include "lattice/row_array.hpp"

namespace diracsea {

/// One member of an array of the time loop with one component, as `state/name` of a checkpoint.
SharedArray row_state(const std::string& name, const ProcessGrid& grid, RowArray<double>& array,
                      Index member);

}  // namespace diracsea
