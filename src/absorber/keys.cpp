#include "absorber/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

#include "config/values.hpp"

namespace diracsea {
namespace {

constexpr std::string_view kWidthKey = "lattice.absorber.width";
constexpr std::string_view kAxesKey = "lattice.absorber.axes";

std::vector<int> varying_axes(const Geometry& geometry) {
  std::vector<int> axes;
  for (int axis = 0; axis < geometry.dims; ++axis) {
    if (!geometry.uniform[axis]) axes.push_back(axis);
  }
  return axes;
}

/// Why a layer cannot lie at the ends of these axes. Empty if it can.
std::string fault_of_axes(const std::vector<int>& axes, const Geometry& geometry) {
  if (axes.empty()) {
    return varying_axes(geometry).empty()
               ? "has no axis left, since all are in lattice.uniform. Leave the layer out."
               : "names no axis. Name one, or set lattice.absorber.width to 0 for no layer.";
  }
  for (const int axis : axes) {
    if (axis >= geometry.dims) {
      return fmt::format("the lattice has no axis {}. Axes count from 0, so its last is {}.", axis,
                         geometry.dims - 1);
    }
    if (std::ranges::count(axes, axis) > 1) return fmt::format("names axis {} twice.", axis);
    if (geometry.uniform[axis]) {
      return fmt::format(
          "axis {} is in lattice.uniform, and a layer would make the fields vary along it. Take "
          "it out of one of the two lists.",
          axis);
    }
  }
  return "";
}

void check_layer_width(const AbsorberModel& model, const Geometry& geometry,
                       config::Report& report) {
  if (model.width < geometry.spacing) {
    report.fault(kWidthKey,
                 fmt::format("{:g} is less than the lattice spacing, {:g}. The width is a length, "
                             "and should be about that of the longest waves to absorb.",
                             model.width, geometry.spacing));
    return;
  }
  for (const int axis : model.axes.value()) {
    if (2 * model.width < geometry.length(axis)) continue;
    report.fault(kWidthKey,
                 fmt::format("{:g} at both ends leaves no room inside, since the box is {:g} long "
                             "on axis {}. Take a thinner layer or a larger box, or leave that axis "
                             "out of lattice.absorber.axes.",
                             model.width, geometry.length(axis), axis));
    return;
  }
}

}  // namespace

config::Keys absorber_keys(AbsorberModel& model) {
  using namespace config;
  constexpr std::string_view kNoLayer = "lattice.absorber.width is 0";
  return {
      key("width", model.width, kNotNegative,
          "the thickness of an absorbing layer at each face of the box; 0 is none"),
      key("rate", model.rate, OrAuto{kNotNegative}, "its damping rate at the face; auto: 5 / width")
          .idle_if(!model.exists(), kNoLayer),
      key("axes", model.axes, OrAuto{ListOf<int, Whole>{{0, 2}}},
          "the axes, from 0, whose ends have the layer; auto: all that are not uniform")
          .idle_if(!model.exists(), kNoLayer)};
}

void settle_absorber(AbsorberModel& model, const AbsorberSurroundings& run,
                     config::Report& report) {
  if (!model.exists() || !report.is_sound({"lattice"})) return;
  if (!model.axes) model.axes = varying_axes(run.geometry);
  if (const std::string fault = fault_of_axes(*model.axes, run.geometry); !fault.empty()) {
    report.fault(kAxesKey, fault);
    return;
  }
  check_layer_width(model, run.geometry, report);
  if (run.expands) {
    report.fault(kWidthKey,
                 "a layer cannot be used with gravity.expansion: the box stands for the whole "
                 "universe, which has no outside to take the energy. Leave one of them out.");
  }
  if (run.has_gauge_fields) {
    report.fault(kWidthKey,
                 "a layer cannot be used with gauge fields, since its damping would break Gauss's "
                 "law. Leave one of them out.");
  }
  FermionStart* const start = run.fermion_start;
  if (start == nullptr) return;
  start->is_damped = true;
  if (start->vacuum == Vacuum::kFree && start->sampling != Sampling::kGaussian) {
    report.fault("fermions.initial.vacuum",
                 "with lattice.absorber, `free` needs gaussian sampling. The members of the other "
                 "samplings have arbitrary phases in each mass, which the layer would take for "
                 "particles. Use `mean`, the vacuum of the layer's mass.");
  }
}

}  // namespace diracsea
