#pragma once

#include <memory>

#include "fermion/model.hpp"
#include "fermion/sea/local_energy.hpp"
#include "fermion/sea/stepped_energy.hpp"
#include "potential/model.hpp"
#include "potential/potential.hpp"

namespace diracsea {

class SeaMoments;

/// The counterterm delta V = N (n/2) (sum of omega over the momenta) / volume, which cancels the
/// energy of the Dirac sea in a constant mass. The table takes M as its field.
///
/// Each rank fills the cells that its own sites need, so this does not communicate. Tables of one
/// sea for several steps fill far faster if they share `moments`.
std::shared_ptr<const LocalEnergy> make_sea_table(const Geometry& geometry,
                                                  const FermionModel& fermions, bool complex_mass,
                                                  SteppedEnergy stepped = {},
                                                  const std::shared_ptr<SeaMoments>& moments = {});

/// The same delta V as a function of phi, for a step of zero.
std::shared_ptr<const LocalEnergy> make_counterterm(const Geometry& geometry,
                                                    const FermionModel& fermions,
                                                    bool complex_scalar);

/// The mass at which Z is taken: the model's, or else the one that the potential gives.
double renormalisation_mass(const FermionModel& fermions, const Potential& potential);

/// The scalar's wave-function renormalisation Z, which is 1 below 3+1 and without back-reaction.
/// Throws InputError where it is infinite, and past the Landau pole with the largest coupling that
/// works. Does not communicate.
double wave_function_renormalisation(const Geometry& geometry, const FermionModel& fermions,
                                     const Potential& potential);

}  // namespace diracsea
