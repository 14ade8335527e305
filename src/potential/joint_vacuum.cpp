// Where all scalars come to rest together.
#include <algorithm>
#include <cmath>

#include "potential/joint_potential.hpp"

namespace diracsea {
namespace {

bool has_displaced_extra(std::span<const double> values) {
  return values.size() > 1 &&
         std::ranges::any_of(values.subspan(1), [](double value) { return value != 0; });
}

}  // namespace

std::vector<double> JointPotential::components_of(std::span<const double> values) const {
  std::vector<double> components;
  std::size_t f = 0;
  for (const NamedField& field : model_.fields()) {
    components.push_back(values[f++]);
    if (field.representation.is_complex()) components.push_back(0);
  }
  return components;
}

double JointPotential::value(std::span<const double> values, double scale_factor) const {
  const std::vector<double> components = components_of(values);
  double energy = 0;
  add_values({.phi = components.data(), .stride = 1, .count = 1}, scale_factor, &energy);
  return energy;
}

std::vector<double> JointPotential::slopes(std::span<const double> values,
                                           double scale_factor) const {
  const std::vector<double> components = components_of(values);
  std::vector<double> forces(components.size());
  kick({.phi = components.data(), .pi = forces.data(), .stride = 1, .count = 1},
       {.phi_scale = -1, .extra_scale = -1, .scale_factor = scale_factor});
  std::vector<double> by_field;
  std::size_t first = 0;
  for (const NamedField& field : model_.fields()) {
    by_field.push_back(forces[first]);
    first += field.components();
  }
  return by_field;
}

// Newton's method, one field at a time.
void JointPotential::settle(std::vector<double>& values, double scale_factor) const {
  constexpr int kMostRounds = 50;
  double scale = 0;
  for (int round = 0; round < kMostRounds && !values.empty(); ++round) {
    double moved = 0;
    for (std::size_t f = 0; f < values.size(); ++f) {
      const double slope = slopes(values, scale_factor)[f];
      const double stiffness = curvature(static_cast<int>(f), values, scale_factor);
      scale = std::max(scale, std::abs(values[f]));
      if (slope == 0 && stiffness >= 0) continue;
      if (!(stiffness > 0) || !std::isfinite(slope)) return values.clear();
      values[f] -= slope / stiffness;
      moved = std::max(moved, std::abs(slope / stiffness));
      scale = std::max(scale, std::abs(values[f]));
    }
    if (moved <= 1e-5 * scale) return;
  }
  values.clear();
}

const std::vector<double>& JointPotential::vacuum() const {
  if (vacuum_) return *vacuum_;
  std::vector<double> values(slices_.size());
  values[0] = along(0).vev();
  for (int f = 1; f < std::ssize(values); ++f) {
    const bool is_at_rest = slopes(values, 1)[f] == 0 && curvature(f, values, 1) >= 0;
    if (!is_at_rest) values[f] = make_potential(model_, f, values)->vev();
  }
  if (has_displaced_extra(values)) values[0] = make_potential(model_, 0, values)->vev();
  settle(values, 1);
  return vacuum_.emplace(std::move(values));
}

const Potential& JointPotential::through_vacuum() const {
  if (!through_vacuum_) {
    const bool is_displaced = slices_.size() > 1 && has_displaced_extra(vacuum());
    through_vacuum_ = is_displaced ? make_potential(model_, 0, vacuum()) : slices_[0];
  }
  return *through_vacuum_;
}

JointPotential::Rest JointPotential::rest_at(double scale_factor) const {
  const Rest first{vacuum_energy(), through_vacuum().mass()};
  if (scale_factor == 1) return first;
  std::vector<double> values = vacuum();
  settle(values, scale_factor);
  if (values.empty()) return first;
  const double mass = std::sqrt(curvature(0, values, scale_factor));
  return {value(values, scale_factor), std::isfinite(mass) ? mass : first.mass};
}

}  // namespace diracsea
