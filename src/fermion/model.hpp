#pragma once

#include <array>
#include <optional>

#include "base/occupation_table.hpp"
#include "lattice/geometry.hpp"

namespace diracsea {

enum class Discretisation { kNaive, kWilson };
enum class Precision { kDouble, kSingle };
/// kAuto takes the staggered form wherever it is exact.
enum class OperatorChoice { kAuto, kFull };

struct FermionModel {
  double coupling = 0;  // g in the mass M = m - g phi
  Complex mass = 0;     // m
  double flavours = 1;
  Discretisation discretisation = Discretisation::kNaive;
  double wilson_r = 1;
  Boundary boundary = Boundary::kAntiperiodic;
  std::optional<double> renormalisation_mass;  // empty: from the potential
  bool back_reaction = true;
  Precision precision = Precision::kDouble;
  OperatorChoice dirac_operator = OperatorChoice::kAuto;
  std::optional<bool> enabled{};  // empty: wherever the fermions couple to a field
  double charge = 0;              // under U(1); the mean of the two chiralities'
  bool doublet = false;           // under SU(2)
  double phi_charge = 0;          // that of phi, if the fermions have a Yukawa coupling to it

  bool is_enabled() const { return enabled.value_or(coupling != 0 || is_gauged()); }
  /// Q = charge + gamma5 phi_charge / 2, for gamma5 = -1 and +1.
  std::array<double, 2> chiral_charges() const {
    return {charge - phi_charge / 2, charge + phi_charge / 2};
  }
  bool is_charged() const { return charge != 0 || phi_charge != 0; }
  /// Whether they feel a gauge field.
  bool is_gauged() const { return is_charged() || doublet; }
  /// Whether they exert a force on any classical field.
  bool acts_back() const { return back_reaction && (coupling != 0 || is_gauged()); }
  int colours() const { return doublet ? 2 : 1; }
  /// Whether M can have an imaginary part. That decides the spinors' components.
  bool has_complex_mass(bool complex_scalar) const {
    return mass.imag() != 0 || (complex_scalar && coupling != 0);
  }
  bool is_wilson() const { return discretisation == Discretisation::kWilson; }
  /// The Wilson parameter in use: 0 for naive fermions.
  double r() const { return is_wilson() ? wilson_r : 0; }
  /// N, the factor on every sum over the lattice's levels. Naive fermions have 2^d doublers.
  double multiplicity(int dims) const { return is_wilson() ? flavours : flavours / (1 << dims); }
  Complex mass_at(Complex phi) const { return mass - coupling * phi; }
};

/// The complex components of a Dirac spinor.
constexpr int spinor_components(int dims, bool complex_mass) {
  return dims == 3 || (dims == 2 && complex_mass) ? 4 : 2;
}

enum class Vacuum { kMean, kFree, kExact };
enum class Sampling { kGaussian, kModes, kInterlaced };

struct FermionStart {
  Vacuum vacuum = Vacuum::kMean;
  std::optional<double> resolution;  // exact vacuum: the width of the smoothed Fermi surface
  double temperature = 0;
  double chemical_potential = 0;
  double polarisation = 0;    // (n+ - n-) / (n+ + n-) of the two helicities
  OccupationTable particles;  // where given, they replace the Fermi function
  OccupationTable antiparticles;
  Sampling sampling = Sampling::kGaussian;
  Index pairs = 20;
  bool noise_check = false;
  bool is_damped = false;  // by an absorbing layer; not a key

  bool has_table() const { return !particles.momentum.empty() || !antiparticles.momentum.empty(); }
  bool is_vacuum() const { return temperature == 0 && chemical_potential == 0 && !has_table(); }
};

}  // namespace diracsea
