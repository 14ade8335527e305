#pragma once

#include <string>

#include "gauge/model.hpp"

// The names of the gauge fields' arrays in snapshots, start files and checkpoints.
namespace diracsea {

/// For messages.
inline std::string title_of(Group group) { return group == Group::kU1 ? "U(1)" : "SU(2)"; }

inline std::string colour_suffix(Group group, int colour) {
  return group == Group::kU1 ? "" : std::to_string(colour + 1);
}

/// Such as u1_electric_x or su2_electric_x1, for the component `colours * axis + colour`.
inline std::string vector_name(Group group, const std::string& quantity, int component) {
  const int colours = colours_of(group);
  return name_of(group) + "_" + quantity + "_" + kAxisNames[component / colours] +
         colour_suffix(group, component % colours);
}

/// u1_potential_x, or su2_link_x0 to su2_link_x3, and so on for the other axes.
inline std::string link_name(Group group, int component) {
  if (group == Group::kU1) return vector_name(group, "potential", component);
  return std::string("su2_link_") + kAxisNames[component / 4] + std::to_string(component % 4);
}

}  // namespace diracsea
