#pragma once

#include <filesystem>
#include <string_view>

#include "config/key.hpp"
#include "config/report.hpp"
#include "fermion/model.hpp"
#include "sector/output_settings.hpp"

namespace diracsea {

constexpr Index kMaxPairs = 10'000'000;
/// The two reasons why a run is classical, so that the fermions' keys have no effect.
constexpr std::string_view kClassicalRun = "fermions.coupling is 0";
constexpr std::string_view kFermionsDisabled = "fermions.enabled is false";
constexpr std::string_view kFermionTableKey = "fermions.initial.table";

/// The one of those reasons that applies to a run without fermions.
inline std::string_view why_classical(const FermionModel& model) {
  return model.enabled.has_value() ? kFermionsDisabled : kClassicalRun;
}

/// The section `fermions`. `table` takes the path of the occupation numbers, from `folder`.
config::Keys fermion_keys(FermionModel& model, FermionStart& start, std::filesystem::path& table,
                          int dims, ParticleLevels particles, const std::filesystem::path& folder);

/// `output.particles`.
config::Key particles_key(ParticleLevels& levels, const FermionModel& model);

/// Clears what has no effect in `start`, whose tables are loaded, and checks the rest.
void settle_fermion_start(FermionStart& start, const FermionModel& model, const Geometry& geometry,
                          bool complex_scalar, ParticleLevels particles, config::Report& report);

}  // namespace diracsea
