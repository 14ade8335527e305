#pragma once

#include <optional>

#include "config/report.hpp"
#include "potential/potential.hpp"

namespace diracsea {

/// The energy density above which a site is in an oscillon: `given`, or else
/// - 0, where the vacuum lies well below it, as in a double well with V(0) = 0;
/// - the potential at the amplitude where it stops being harmonic, since oscillons live beyond it;
/// - infinite, where it has no such amplitude.
double oscillon_threshold(const Potential& potential, std::optional<double> given);

/// Warns where the threshold would take the vacuum for an oscillon, or leave the catalogue empty.
void check_oscillon_threshold(const Potential& potential, std::optional<double> given,
                              bool has_catalogue, config::Report& report);

}  // namespace diracsea
