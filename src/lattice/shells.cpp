#include "lattice/shells.hpp"

#include <algorithm>

namespace diracsea {
namespace {

/// |p| of Fourier index k, in units of pi / L. It is a whole number, so a mode and its doubler get
/// exactly the same value.
Index half_steps(Index k, Index size, Boundary boundary, bool fold_doublers) {
  const Index halves = 2 * k + (boundary == Boundary::kAntiperiodic ? 1 : 0);
  const Index magnitude = std::min(halves, 2 * size - halves);
  return fold_doublers ? std::min(magnitude, size - magnitude) : magnitude;
}

}  // namespace

MomentumShells::MomentumShells(const ProcessGrid& grid, Boundary boundary, bool fold_doublers) {
  const Geometry& geometry = grid.geometry();
  const Block& block = grid.block();
  const auto longest = static_cast<double>(std::ranges::max(geometry.size));

  // Squared components of p in units of the shell width.
  std::array<std::vector<double>, 3> squares;
  for (int axis = 0; axis < 3; ++axis) {
    squares[axis].resize(block.extent[axis]);
    if (axis >= geometry.dims) continue;
    const Index size = geometry.size[axis];
    for (Index k = 0; k < block.extent[axis]; ++k) {
      const Index halves = half_steps(block.origin[axis] + k, size, boundary, fold_doublers);
      const double p = static_cast<double>(halves) * longest / static_cast<double>(2 * size);
      squares[axis][k] = p * p;
    }
  }

  // In these units, shell s holds s - 1/2 <= |p| < s + 1/2. The smallest |p| other than 0 is at
  // least 1/2.
  const auto shells = static_cast<std::size_t>(longest * std::sqrt(geometry.dims) / 2) + 2;
  std::vector<double> sums(2 * shells);  // each shell's number of modes, then its sum of |p|
  bins_.resize(block.sites());
  for_each_site({{0, 0, 0}, block.extent}, [&](Index site, const Coord& k) {
    const double p = std::sqrt(squares[0][k[0]] + squares[1][k[1]] + squares[2][k[2]]);
    const auto shell = static_cast<int>(p + 0.5 + 1e-9);  // on an edge, take the outer shell
    bins_[site] = shell;
    sums[shell] += 1;
    sums[shells + shell] += p;
  });
  grid.domain().sum(sums);

  width_ = 2 * std::numbers::pi / (longest * geometry.spacing);
  std::vector<int> bin_of_shell(shells);
  for (std::size_t shell = 0; shell < shells; ++shell) {
    if (sums[shell] == 0) continue;
    bin_of_shell[shell] = count();
    modes_.push_back(sums[shell]);
    momenta_.push_back(width_ * sums[shells + shell] / sums[shell]);
  }
  for (int& bin : bins_) bin = bin_of_shell[bin];
}

}  // namespace diracsea
