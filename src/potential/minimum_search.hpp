#pragma once

#include <optional>

#include "potential/derivatives.hpp"
#include "potential/representation.hpp"

namespace diracsea {

/// A potential's scale is not known, so the search covers fields from 2^-128 to 2^128. That leaves
/// room for a field near the Planck mass in eV, and for the same in any larger unit.
inline constexpr int kSearchedOctaves = 128;

/// The field at the lowest minimum; among equal ones the nearest to 0, then the positive. If the
/// potential falls lower still without a minimum, it is the local minimum nearest to 0.
/// The slope is sampled at fields 1.1 % apart, so a narrower well may be missed.
std::optional<double> lowest_minimum(const Curve& potential, Representation representation);

}  // namespace diracsea
