#include "fermion/starts/cosets.hpp"

#include <algorithm>
#include <tuple>

namespace diracsea {
namespace {

/// The search gives each shape of the basis no more than this many tests of a separation.
constexpr Index kSearchEffort = 2'000'000;

/// A sublattice that divides the lattice beats one whose momenta are this much further apart.
constexpr double kSeamlessBonus = 1.2;

struct Separation {
  double length;
  Coord step;
};

/// The shortest differences between two momenta of the lattice, in rising order: enough of them
/// that every sublattice of this index has one.
std::vector<Separation> short_separations(const Geometry& lattice, Index count) {
  const Index longest = *std::max_element(lattice.size.begin(), lattice.size.end());
  Block box;
  for (Index reach = 1; box.sites() <= 16 * count && reach < 2 * longest; reach += 1 + reach / 4) {
    for (int axis = 0; axis < 3; ++axis) {
      const Index along = std::min(reach * lattice.size[axis] / longest, lattice.size[axis] - 1);
      box.origin[axis] = -along;
      box.extent[axis] = 2 * along + 1;
    }
  }
  std::vector<Separation> separations;
  for_each_site(box, [&](Index /*site*/, const Coord& step) {
    if (step <= Coord{}) return;
    double length = 0;
    for (int axis = 0; axis < 3; ++axis) {
      length +=
          std::pow(static_cast<double>(step[axis]) / static_cast<double>(lattice.size[axis]), 2);
    }
    separations.push_back({std::sqrt(length), step});
  });
  std::sort(separations.begin(), separations.end(), [](const Separation& a, const Separation& b) {
    return std::tie(a.length, a.step) < std::tie(b.length, b.step);
  });
  return separations;
}

}  // namespace

Index Cosets::coset_in(const Basis& basis, Coord k) {
  Index coset = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const Index period = basis[axis][axis];
    const Index rest = (k[axis] % period + period) % period;
    const Index times = (k[axis] - rest) / period;
    for (int later = axis + 1; later < 3; ++later) k[later] -= times * basis[axis][later];
    coset = coset * period + rest;
  }
  return coset;
}

Cosets::Cosets(const Geometry& lattice, Index count) {
  const std::vector<Separation> separations = short_separations(lattice, count);
  double best = -1;
  const auto consider = [&](const Basis& basis) {
    const auto shortest = std::find_if(separations.begin(), separations.end(),
                                       [&](const auto& s) { return coset_in(basis, s.step) == 0; });
    const bool seamless = coset_in(basis, {lattice.size[0], 0, 0}) == 0 &&
                          (lattice.dims < 2 || coset_in(basis, {0, lattice.size[1], 0}) == 0) &&
                          (lattice.dims < 3 || coset_in(basis, {0, 0, lattice.size[2]}) == 0);
    const double score =
        (shortest == separations.end() ? 2 : shortest->length) * (seamless ? kSeamlessBonus : 1);
    if (score > best) std::tie(best, basis_) = std::pair(score, basis);
  };
  for (Index third = 1; third <= (lattice.dims > 2 ? count : 1); ++third) {
    if (count % third != 0) continue;
    for (Index second = 1; second <= (lattice.dims > 1 ? count / third : 1); ++second) {
      if (count / third % second != 0) continue;
      const Index shears = second * third * third;
      const Index stride = (shears / std::max<Index>(kSearchEffort / count, 1)) | 1;
      for (Index shear = 0; shear < shears; shear += stride) {
        consider({{{count / third / second, shear % second, shear / second % third},
                   {0, second, shear / second / third},
                   {0, 0, third}}});
      }
    }
  }
}

}  // namespace diracsea
