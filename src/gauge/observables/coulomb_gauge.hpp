#pragma once

#include "gauge/gauge_field.hpp"

namespace diracsea {

/// The U(1) potential is a gradient, a constant and a transverse part: A = grad chi + mean + A_T.
/// Here A includes the external potential, but not the flux. A field of charge Q goes to Coulomb
/// gauge when it is multiplied by exp(-i e Q chi).
struct LongitudinalPart {
  Field chi;
  Point mean{};
};

/// At the present time, on this rank's block. Collective.
LongitudinalPart longitudinal_part(const GaugeField& u1);

/// The angle by which a field of this charge turns to Coulomb gauge. It also takes out the whole
/// turns around the box that e Q mean(A) makes, so that a mode's momentum is as near to its kinetic
/// momentum as the box allows. The turned field is gauge invariant, but for one overall phase.
Field angles_to_coulomb_gauge(const GaugeField& u1, double charge);

/// Replaces `source` by the solution u of -Laplacian(u) = source - mean(source), in lattice units.
/// Collective.
void solve_poisson(const ProcessGrid& grid, ComplexField& source);

}  // namespace diracsea
