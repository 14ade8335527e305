#pragma once

#include "fermion/model.hpp"
#include "gauge/model.hpp"
#include "potential/potential.hpp"

namespace diracsea {

/// tr(G^2) over spin and colour, for one generator of a group. It is 0 if the fermions do not feel
/// that group.
double generator_trace(const FermionModel& fermions, const GroupModel& group, int spins);

/// The wave-function renormalisation of a gauge field. At the renormalisation mass, H(p) has a
/// coefficient for each alpha_j and for beta. Call them the vector v, with the length omega, and
/// let a prime be the derivative by p_j. Then
///
///     Z_A = 1 - (N / 8) tr(G^2) sum over p of (|v'|^2 - omega'^2) / omega^3 / volume
///
/// averaged over j. It is 1 below 3+1 and without back-reaction. Throws InputError where it is not
/// positive. Does not communicate.
double gauge_renormalisation(const Geometry& geometry, const FermionModel& fermions,
                             const GroupModel& group, const Potential& potential);

}  // namespace diracsea
