#pragma once

#include <vector>

#include "evolve/field_reach.hpp"
#include "scalar/sector.hpp"

namespace diracsea {

/// The values of the scalars over the whole lattice, in the order of `ScalarModel::fields`.
struct FieldSurvey {
  std::vector<Reach> reach;      // a complex field's is that of its modulus
  std::vector<double> typical;   // the rms, with the sign of the mean
  std::array<Complex, 2> phi{};  // as in FieldBounds
  bool is_finite = true;
};

/// One pass over the fields as they took their last kick. Collective, and alike on all ranks.
FieldSurvey survey_fields(const ProcessGrid& grid, const ScalarSector& scalars);

/// `FieldSurvey::phi` of this rank's block alone. Does not communicate.
std::array<Complex, 2> own_extremes_of_phi(const ScalarSector& scalars);

}  // namespace diracsea
