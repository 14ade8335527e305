#pragma once

#include "gauge/model.hpp"
#include "scalar/starts/vortices.hpp"

namespace diracsea {

/// The U(1) field of a `vortices` term of a charged scalar, as one more term of the gauge start.
/// `field` numbers that scalar as in `ScalarModel::fields`.
GaugeStart vortex_flux_start(const VortexStart& vortices, int field);

}  // namespace diracsea
