#pragma once

#include <optional>

#include "evolve/sectors.hpp"
#include "evolve/system.hpp"
#include "fermion/sector.hpp"
#include "real_or_complex.hpp"

namespace diracsea {

/// A small problem with fermions, for tests to vary.
struct FermionCase {
  Geometry geometry;
  ScalarModel scalar{kRealScalar, QuarticPotential{-0.25, 3}};
  FermionModel model{.coupling = 0.6, .renormalisation_mass = 0.5};
  FermionStart start;
  Stepping stepping;
  Complex mean = 0.6;
  double ripple = 0.2;  // the size of an irregular pattern on the field and its velocity
  std::uint64_t seed = 1;
  GravityModel gravity{};
  bool unpacked = false;  // holds each member in a field of its own, as older checkpoints do

  Settings settings() const {
    Settings all;
    all.geometry = geometry;
    all.stepping = stepping;
    all.seed = seed;
    all.scalar = scalar;
    all.fermions = model;
    all.fermion_start = start;
    all.gravity = gravity;
    return all;
  }
};

/// Each operator in each dimension, on extents that few rank counts divide.
inline std::vector<FermionCase> every_operator() {
  std::vector<FermionCase> cases;
  for (int dims = 1; dims <= 3; ++dims) {
    for (const bool is_complex : {false, true}) {
      for (const int kind : {0, 1, 2}) {  // staggered, naive with an odd extent, Wilson
        FermionCase& added = cases.emplace_back();
        const std::array<Coord, 3> sizes{{{38, 1, 1}, {4, 10, 1}, {2, 4, 4}}};
        added.geometry = {dims, sizes[dims - 1], 0.9};
        if (kind > 0) added.geometry.size[0] += 1;
        added.scalar.representation = real_or_complex(is_complex);
        added.model.mass = 0.1;
        if (kind == 2) added.model.discretisation = Discretisation::kWilson;
        if (is_complex) added.mean = {0.5, 0.3};
        added.start.pairs = 3;
        added.stepping.step = 0.05;
      }
    }
  }
  return cases;
}

class FermionRun {
 public:
  explicit FermionRun(const FermionCase& setup, const Communicator& ranks = Communicator::self(),
                      const Layout& layout = {})
      : grid(ranks, setup.geometry, layout),
        system(grid, setup.stepping, plan_sectors(setup.settings())) {
    ScalarState state(setup.scalar.components(), grid.block().sites());
    for (int c = 0; c < state.components; ++c) {
      for_each_site(grid.block(), [&](Index site, const Coord& x) {
        const auto n = static_cast<double>(setup.geometry.site_number(x));
        state.phi[c][site] = part_of(setup.mean, c) + setup.ripple * std::sin(0.7 * n * n + c);
        state.pi[c][site] = setup.ripple * std::cos(1.3 * n * n - c);
      });
    }
    system.scalars().set(0, state);
    if (setup.unpacked) system.find<FermionSector>()->store_as_in({"state/members"});
    system.start();
  }

  FermionRun& advance(int steps) {
    for (int step = 0; step < steps; ++step) system.advance();
    return *this;
  }

  /// The series and the spectra.
  Record measure() const {
    Record record = system.spectra();
    record.values.merge(system.series().values);
    return record;
  }

  SnapshotFields densities() const { return system.snapshot(); }
  ScalarState scalar() const { return system.scalars().now(); }
  const Ensemble& ensemble() const { return system.find<FermionSector>()->ensemble(); }

  ProcessGrid grid;
  System system;
};

inline double largest_difference(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = a.size() == b.size() ? 0 : INFINITY;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    largest = std::isnan(a[i] - b[i]) ? INFINITY : std::max(largest, std::abs(a[i] - b[i]));
  }
  return largest;
}

inline std::string describe(const FermionCase& setup) {
  return std::to_string(setup.geometry.dims) + "+1" +
         (setup.scalar.representation.is_complex() ? " complex" : " real") +
         (setup.model.is_wilson() ? " Wilson" : " naive") + ", first extent " +
         std::to_string(setup.geometry.size[0]);
}

}  // namespace diracsea
