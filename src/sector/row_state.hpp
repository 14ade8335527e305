#pragma once

#include <string>

#include "io/shared_file.hpp"
#include "lattice/row_array.hpp"

namespace diracsea {

/// One component of one field of an array of the time loop, as `state/name` of a checkpoint.
SharedArray row_state(const std::string& name, const ProcessGrid& grid, RowArray<double>& array,
                      Index member, int component = 0);

}  // namespace diracsea
