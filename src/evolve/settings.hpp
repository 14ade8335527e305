#pragma once

#include <any>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absorber/model.hpp"
#include "fermion/model.hpp"
#include "gauge/model.hpp"
#include "gravity/model.hpp"
#include "lattice/layout.hpp"
#include "potential/model.hpp"
#include "scalar/starts/start.hpp"
#include "sector/output_settings.hpp"
#include "sector/stepping.hpp"

namespace diracsea {

struct CheckpointSettings {
  double every = 0;
  double wall_minutes = 30;
  bool at_end = true;
  int keep = 2;
};

/// One run, checked and with its defaults filled in.
struct Settings {
  Geometry geometry;
  AbsorberModel absorber;
  bool is_branch = false;  // whether the run begins from another's checkpoint
  double start_time = 0;   // the time of that checkpoint
  double end_time = 0;
  Stepping stepping;
  std::uint64_t seed = 1;
  ScalarModel scalar;
  std::vector<ScalarStart> scalar_start;
  std::vector<std::vector<ScalarStart>> extra_starts;  // in the order of `scalar.extras`
  GaugeModel gauge;
  FermionModel fermions;
  FermionStart fermion_start;
  GravityModel gravity;
  LayoutRequest parallel;
  OutputSettings output;
  CheckpointSettings checkpoint;
  /// The settings of sectors that were added by `with_own_keys`, by their section of the input.
  std::map<std::string, std::any> sector_models;

  bool has_fermions() const { return fermions.is_enabled(); }
  /// The list `initial` of one of `scalar.fields()`.
  std::vector<ScalarStart>& start_of(int field) {
    return field == 0 ? scalar_start : extra_starts[field - 1];
  }
  const std::vector<ScalarStart>& start_of(int field) const {
    return field == 0 ? scalar_start : extra_starts[field - 1];
  }
};

}  // namespace diracsea
