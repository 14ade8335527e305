#pragma once

#include <string_view>

#include "absorber/model.hpp"
#include "config/key.hpp"
#include "config/report.hpp"
#include "fermion/model.hpp"

namespace diracsea {

constexpr std::string_view kAbsorberSection = "lattice.absorber";

config::Keys absorber_keys(AbsorberModel& model);

/// The rest of the input, as far as it limits a layer.
struct AbsorberSurroundings {
  const Geometry& geometry;
  bool expands = false;
  bool has_gauge_fields = false;
  FermionStart* fermion_start = nullptr;  // null in a classical run
};

/// Fills in the automatic axes, marks the fermions as damped, and checks the layer.
void settle_absorber(AbsorberModel& model, const AbsorberSurroundings& run, config::Report& report);

}  // namespace diracsea
