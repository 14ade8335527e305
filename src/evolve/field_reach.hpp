#pragma once

#include <span>
#include <string>
#include <vector>

#include "config/report.hpp"
#include "evolve/settings.hpp"
#include "potential/joint_potential.hpp"
#include "sector/oscillation.hpp"

// How far the scalars reach, and the masses that follow. Lists are in the order of
// `ScalarModel::fields`. Nothing here communicates.
namespace diracsea {

/// Field values. A complex field is followed along a line through zero.
struct Reach {
  double low = 0;
  double high = 0;

  double furthest() const { return -low > high ? low : high; }
};

/// The curvatures of the potential, each over its field's Z.
class ScalarMasses {
 public:
  /// `z` is phi's wave-function renormalisation.
  ScalarMasses(const ScalarModel& model, const JointPotential& potential, double z);

  /// Each field moves over its reach while the others keep their `values`. A curvature that is
  /// infinite where the potential is finite is left out, and named in `singularity`.
  FieldBounds within(std::span<const Reach> reach, std::span<const double> values,
                     double scale_factor, std::string* singularity = nullptr) const;
  /// Of constant fields, with the mixing between them.
  FieldBounds at(std::span<const double> values, double scale_factor) const;

  const JointPotential& potential() const { return potential_; }

 private:
  double z_of(std::size_t field) const { return field == 0 ? z_ : 1; }
  double curvature(std::size_t field, std::vector<double> values, double scale_factor) const;
  double heaviest_mixture(std::span<const double> values, double scale_factor) const;

  std::vector<NamedField> fields_;
  const JointPotential& potential_;
  double z_;
};

/// What the start's terms say about the first swings.
struct StartBounds {
  FieldBounds sure;
  FieldBounds possible;     // if all terms of the start add up
  std::string singularity;  // within `sure`
};

/// Leaves out the terms that `report` finds fault with.
StartBounds bounds_of_start(const Settings& settings, const ScalarMasses& masses,
                            const config::Report& report = {});

}  // namespace diracsea
