#pragma once

#include <array>

#include "lattice/geometry.hpp"

namespace diracsea {

/// The scalar and its velocity at one time, on this rank's block. The components are the real and
/// the imaginary part, and then those of a doublet's second entry. Those that the field lacks are
/// empty.
struct ScalarState {
  int components = 1;
  std::array<Field, 4> phi;
  std::array<Field, 4> pi;

  ScalarState(int count, Index sites) : components(count) {
    for (int c = 0; c < count; ++c) {
      phi[c].resize(sites);
      pi[c].resize(sites);
    }
  }
  Complex phi_at(Index site) const { return {phi[0][site], components > 1 ? phi[1][site] : 0}; }
  Complex pi_at(Index site) const { return {pi[0][site], components > 1 ? pi[1][site] : 0}; }
};

}  // namespace diracsea
