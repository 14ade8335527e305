#pragma once

#include "gauge/sector.hpp"

// What the gauge fields and the scalars that feel them add to the source of the waves:
//
//     the sum over those scalars of Z Re(conj(D_i phi) D_j phi)
//     - the sum over groups and colours of Z_A f a^2 (E_i E_j + B_i B_j)
//
// Each function adds `factor` times the traceless part of its terms to one patch of the waves'
// momenta, during a leapfrog.
namespace diracsea {

void add_electric_stress(const GaugeSector& gauge, const Patch& patch, double factor,
                         RowArray<double>& momenta);
/// The terms that the kick does not change: those of B and of the scalars.
void add_gradient_stress(const GaugeSector& gauge, const ScalarField& scalars, double scale_factor,
                         const Patch& patch, double factor, RowArray<double>& momenta);

}  // namespace diracsea
