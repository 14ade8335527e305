#pragma once

#include <string>

#include "fermion/sector.hpp"

namespace diracsea {

/// Gives every local member its weight and its field, in the present phi. Returns a line for the
/// log, which is empty where there is nothing to tell. Collective.
std::string sample_ensemble(const FermionSector& fermions, const FermionStart& start,
                            Ensemble& ensemble);

}  // namespace diracsea
