#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <random>

#include "fermion/sea/local_energy.hpp"
#include "vector_targets.hpp"

namespace diracsea {

using EnergyFactory = std::function<std::shared_ptr<const LocalEnergy>()>;

/// A derivative of fourth order along `direction`.
template <class Energy>
double difference_quotient(const Energy& energy, Complex phi, Complex direction) {
  const auto across = [&](double steps) {
    return energy.value(phi + steps * direction) - energy.value(phi - steps * direction);
  };
  return (8 * across(1) - across(2)) / (12 * std::abs(direction));
}

inline KickSpan span_of(ScalarState& state, Index first, Index count) {
  KickSpan span{.count = count};
  for (int c = 0; c < state.components; ++c) {
    span.phi[c] = state.phi[c].data() + first;
    span.pi[c] = state.pi[c].data() + first;
  }
  return span;
}

/// A kick of one long row must equal, bit for bit, kicks of its pieces from the far end with a
/// fresh table, and must follow `derivative` on every kind of vector.
inline void expect_sites_are_independent(const EnergyFactory& make, double amplitude) {
  constexpr Index kSites = 203;
  constexpr double kScale = 0.3;
  const auto first = make();
  ScalarState start(first->is_complex() ? 2 : 1, kSites);
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int c = 0; c < start.components; ++c) {
    for (Index site = 0; site < kSites; ++site) {
      const double envelope = site % 50 == 7 ? 0 : static_cast<double>(site) / kSites;
      start.phi[c][site] = amplitude * envelope * uniform(random);
      start.pi[c][site] = uniform(random);
    }
  }
  Field values(kSites, 1);
  first->add_values(start, values);
  std::vector<Complex> forces;
  for (Index site = 0; site < kSites; ++site) {
    forces.push_back(first->derivative(start.phi_at(site)));
    EXPECT_DOUBLE_EQ(values[site], 1 + first->value(start.phi_at(site)));
  }

  on_every_target([&] {
    ScalarState whole = start;
    first->kick(span_of(whole, 0, kSites), kScale);
    ScalarState pieces = start;
    const auto fresh = make();
    for (Index end = kSites, count = 0; end > 0; end -= count) {
      count = std::min(count + 1, end);
      fresh->kick(span_of(pieces, end - count, count), kScale);
    }
    EXPECT_EQ(whole.pi, pieces.pi);
    for (Index site = 0; site < kSites; ++site) {
      const Complex expected = start.pi_at(site) - kScale * forces[site];
      EXPECT_LE(std::abs(whole.pi_at(site) - expected), 1e-13 * (1 + std::abs(expected)));
    }
  });
}

inline void expect_non_finite_stays_so(const LocalEnergy& energy) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  for (const double bad : {kInfinity, -kInfinity, std::nan("")}) {
    EXPECT_FALSE(std::isfinite(energy.derivative(bad).real())) << bad;
    EXPECT_FALSE(std::isfinite(energy.value(bad))) << bad;
  }
}

}  // namespace diracsea
