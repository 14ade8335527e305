#pragma once

#include <optional>

#include "gauge/sector.hpp"

namespace diracsea {

/// Each group's Chern-Simons number, as the integral over the run's time and the whole box of
///
///     1+1:  (e / 2 pi) E          3+1:  (e^2 / 4 pi^2) E.B,  or  (g^2 / 8 pi^2) E^a.B^a
///
/// with the fields from outside included. It is 0 in any other case. Nothing is planned unless
/// `output.chern_simons` is set.
std::optional<SectorPlan> plan_chern_simons(const GaugeSetup& setup);

}  // namespace diracsea
