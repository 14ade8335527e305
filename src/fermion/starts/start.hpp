#pragma once

#include <cstdint>
#include <string>

#include "evolve/system.hpp"
#include "fermion/model.hpp"

namespace diracsea {

/// Fills the ensemble of a system whose scalar has its start. Returns a line for the log, which is
/// empty where there is nothing to tell. Follow it with `record_initial_noise`.
std::string start_fermions(System& system, const FermionStart& start, std::uint64_t seed);

}  // namespace diracsea
