#pragma once

#include <string_view>

#include "lattice/process_grid.hpp"
#include "lattice/random.hpp"
#include "potential/potential.hpp"
#include "scalar/starts/terms.hpp"

// What the ways to start the scalar share. Each has a `check_term` and an `add_term`, in a file of
// its own; `add_term` may assume that the check has passed.
namespace diracsea {

/// The run that a term of `scalar.initial` belongs to.
struct TermContext {
  Index number;
  const Geometry& geometry;
  const Potential& potential;
  int components;

  /// Throws an InputError about this term's `key`.
  [[noreturn]] void refuse(std::string_view key, std::string_view why) const;
  void require_slower_than_light(std::string_view key, double speed) const;
  /// Refuses a list that is neither empty nor has one entry for each of `count` `things`.
  void require_one_each(std::string_view key, std::size_t entries, Index count,
                        std::string_view things) const;
  /// Refuses a radius or half-width that is not positive, or reaches more than half way round.
  void require_fit(std::string_view key, double size, double box) const;
  /// The potential's mass, for a `key` that was left to follow from it. Refuses a zero mass.
  double mass_for(std::string_view key) const;
};

/// Where a term goes.
struct TermTarget {
  const ProcessGrid& grid;
  Random random;
  ScalarState& state;

  /// A real field drops the imaginary parts.
  void add(Index site, Complex phi, Complex pi) const {
    state.phi[0][site] += phi.real();
    state.pi[0][site] += pi.real();
    if (state.components == 1) return;
    state.phi[1][site] += phi.imag();
    state.pi[1][site] += pi.imag();
  }
};

void check_term(const HomogeneousStart& start, const TermContext& context);
void check_term(const WaveStart& start, const TermContext& context);
void check_term(const OscillonStart& start, const TermContext& context);
void check_term(const NoiseStart& start, const TermContext& context);
void check_term(const ThermalStart& start, const TermContext& context);
void check_term(const WallStart& start, const TermContext& context);
void check_term(const VortexStart& start, const TermContext& context);

void add_term(const HomogeneousStart& start, const TermContext& context, const TermTarget& target);
void add_term(const WaveStart& start, const TermContext& context, const TermTarget& target);
void add_term(const OscillonStart& start, const TermContext& context, const TermTarget& target);
void add_term(const NoiseStart& start, const TermContext& context, const TermTarget& target);
void add_term(const ThermalStart& start, const TermContext& context, const TermTarget& target);
void add_term(const WallStart& start, const TermContext& context, const TermTarget& target);
void add_term(const VortexStart& start, const TermContext& context, const TermTarget& target);

}  // namespace diracsea
