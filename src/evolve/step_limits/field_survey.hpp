#pragma once

#include <array>
#include <vector>

#include "evolve/step_limits/scalar_masses.hpp"
#include "scalar/sector.hpp"

namespace diracsea {

/// The values of the scalars over the whole lattice, in the order of `ScalarModel::fields`.
struct FieldSurvey {
  std::vector<FieldRange> ranges;
  std::vector<double> typical;   // the rms, with the sign of the mean if the field is real
  std::array<Complex, 2> phi{};  // as in FieldBounds
  bool is_finite = true;

  /// What these fields would give at this scale factor.
  FieldBounds bounds(const ScalarMasses& masses, double scale_factor) const;
};

/// Whether a survey counts values further than sqrt(2) standard deviations from the mean. A plane
/// wave has none; in noise they are the peaks at a few sites.
enum class FieldPeaks { kIncluded, kLeftOut };

/// One pass over the fields, without their deferred drift. Collective, and alike on all ranks.
FieldSurvey survey_fields(const ProcessGrid& grid, const ScalarSector& scalars,
                          FieldPeaks peaks = FieldPeaks::kIncluded);

/// `FieldSurvey::phi` of this rank's block alone. Does not communicate.
std::array<Complex, 2> own_extremes_of_phi(const ScalarSector& scalars);

}  // namespace diracsea
