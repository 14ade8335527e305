#pragma once

#include <optional>

#include "config/report.hpp"
#include "potential/potential.hpp"

namespace diracsea {

/// The energy density above which a site counts as part of an oscillon. It is `given`, if the user
/// gave one. Otherwise it is:
/// - 0, if V(vev) lies well below 0, as in a double well with V(0) = 0;
/// - else V at the distance from vev where V stops being harmonic, since an oscillon needs at least
///   that amplitude;
/// - infinite, if V is harmonic at every amplitude.
double oscillon_threshold(const Potential& potential, std::optional<double> given);

/// Warns where the threshold would take the vacuum for an oscillon, or leave the catalogue empty.
void check_oscillon_threshold(const Potential& potential, std::optional<double> given,
                              bool has_catalogue, config::Report& report);

}  // namespace diracsea
