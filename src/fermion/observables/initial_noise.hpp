#pragma once

#include <vector>

#include "evolve/system.hpp"
#include "fermion/model.hpp"

// How far each group of samples lies from the exact start. `Ensemble::initial_noise` holds these
// two, one after the other.
namespace diracsea {

std::vector<double> charge_noise(const System& system, const FermionStart& start);

/// Empty where the estimator of the occupation numbers needs no help.
std::vector<double> occupation_noise(const System& system, const FermionStart& start);

}  // namespace diracsea
