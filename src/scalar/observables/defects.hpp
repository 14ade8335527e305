#pragma once

#include "lattice/ghosted_field.hpp"
#include "lattice/site_rows.hpp"

// A surface of area A and unit normal n cuts A |n_i| links of direction i, and a line of length L
// and unit tangent n pierces L |n_i| plaquettes of normal i. Weighting each by |n_i| once more
// makes them sum to A or L for every orientation. Both functions count in lattice units.
namespace diracsea {

/// The area of the surface phi = 0 that cuts the links that go forward from a row's sites.
double wall_area_in_row(const GhostedField& phi, const SiteRow& row);

/// The length of the lines phi = 0 that pierce the plaquettes that go forward from a row's sites.
double string_length_in_row(const GhostedField& real, const GhostedField& imag, int dims,
                            const SiteRow& row);

}  // namespace diracsea
