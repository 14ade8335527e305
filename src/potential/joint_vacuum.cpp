// The vacuum: the minimum of the potential in all scalars together.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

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
  for (std::size_t f = 0; f < components_.size(); ++f) {
    components.push_back(values[f]);
    components.insert(components.end(), components_[f] - 1, 0.0);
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
  for (const int count : components_) {
    by_field.push_back(forces[first]);
    first += count;
  }
  return by_field;
}

// Along a flat direction, as of a Goldstone boson, rounding decides the sign of the curvature. So
// it counts as negative only if it stays so when the fields change in their last digits.
bool JointPotential::is_at_rest(int field, std::span<const double> values, double slope,
                                double scale_factor) const {
  if (slope != 0) return false;
  return std::ranges::any_of(std::array{1.0, 1 + 1e-14, 1 - 1e-14}, [&](double factor) {
    std::vector<double> near(values.begin(), values.end());
    for (double& value : near) value *= factor;
    return curvature(field, near, scale_factor) >= 0;
  });
}

// Newton's method, one field at a time, until rounding or the number of rounds ends its progress.
void JointPotential::settle(std::vector<double>& values, double scale_factor) const {
  constexpr int kMostRounds = 50;
  if (values.empty()) return;
  double scale = 0;
  double moved_before = std::numeric_limits<double>::infinity();
  bool is_close = false;
  std::vector<double> slope = slopes(values, scale_factor);
  for (int round = 0; round < kMostRounds; ++round) {
    double moved = 0;
    for (int f = 0; f < std::ssize(values); ++f) {
      scale = std::max(scale, std::abs(values[f]));
      if (is_at_rest(f, values, slope[f], scale_factor)) continue;
      const double stiffness = curvature(f, values, scale_factor);
      if (!(stiffness > 0) || !std::isfinite(slope[f])) {
        if (!is_close) values.clear();
        return;
      }
      const double step = slope[f] / stiffness;
      values[f] -= step;
      moved = std::max(moved, std::abs(step));
      scale = std::max(scale, std::abs(values[f]));
      slope = slopes(values, scale_factor);
    }
    is_close = moved <= 1e-5 * scale;
    if (is_close && (moved <= 1e-15 * scale || moved >= moved_before)) return;
    moved_before = moved;
  }
  if (!is_close) values.clear();
}

const std::vector<double>& JointPotential::vacuum() const {
  if (vacuum_) return *vacuum_;
  std::vector<double> values(slices_.size());
  values[0] = along(0).vev();
  for (int f = 1; f < std::ssize(values); ++f) {
    if (is_at_rest(f, values, slopes(values, 1)[f], 1)) continue;
    values[f] = make_potential(model_, formula_, f, values)->vev();
  }
  if (has_displaced_extra(values)) values[0] = make_potential(model_, formula_, 0, values)->vev();
  settle(values, 1);
  return vacuum_.emplace(std::move(values));
}

const Potential& JointPotential::through_vacuum() const {
  if (!through_vacuum_) {
    const bool is_displaced = slices_.size() > 1 && has_displaced_extra(vacuum());
    along(0);  // fills slices_[0]
    through_vacuum_ = is_displaced ? make_potential(model_, formula_, 0, vacuum()) : slices_[0];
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
