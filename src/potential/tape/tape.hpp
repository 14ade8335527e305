#pragma once

#include <vector>

#include "lattice/geometry.hpp"
#include "potential/tape/gradient.hpp"

// How a typed formula becomes forces on a lattice:
//   1. `differentiate` (gradient.hpp) builds V and each dV/dphi as one graph of arithmetic.
//   2. `Tape` turns that graph into a list of instructions, the "tape".
//   3. `run_tape` (tape_kernel.cpp) carries out each instruction on a "tile" of 256 sites.
//   4. `TapeRunner` (runner.hpp) does all this, and takes limits at the sites where V is 0/0.
// In this folder a "force" is dV/dphi, without the minus sign. A quantity is "uniform" if it is the
// same at all sites, as numbers and the scale factor are.

namespace diracsea {

/// One operation on a whole tile of sites, such as result = k a + l b.
/// The arrays a, b, c and the results are given by their "slot" numbers. The first slots are the
/// components of the fields, and the others are scratch tiles. k and l are uniform nodes of the
/// graph.
struct TapeInstruction {
  TapeOperation operation = TapeOperation::kFill;
  std::array<int, 3> arguments{};
  std::array<int, 2> results{};
  int k = FormulaGraph::kOne;
  int l = FormulaGraph::kZero;
  bool prefetches = false;  // set on one slow instruction, which loads the next sites meanwhile
};

/// V or a force, as the product k a b of a uniform node and two slots. Without b it is k a, and
/// without a it is 0. This last product is formed while the result is added to its array.
struct TapeResult {
  int k = FormulaGraph::kZero;
  int a = FormulaGraph::kNone;
  int b = FormulaGraph::kNone;
};

/// A formula and its forces as a list of instructions. Each instruction loops over a tile of 256
/// sites: enough to hide the cost of interpreting it, and few enough to stay in the fastest cache.
struct Tape {
  static constexpr Index kTileSites = 256;

  explicit Tape(FormulaGradient gradient);

  FormulaGraph graph;
  /// The instructions for V alone, for the forces alone, and for both. All three are taken from one
  /// list, so a force is rounded in the same way whether or not V is computed too.
  std::vector<TapeInstruction> for_value;
  std::vector<TapeInstruction> for_forces;
  std::vector<TapeInstruction> for_both;
  TapeResult value;
  std::vector<TapeResult> forces;  // by component
  int scratch_tiles = 0;
  /// Whether finite fields may give an infinity or NaN, as in a division, root or exponential.
  /// Only then are the results checked.
  bool may_fail = false;
};

/// The consecutive sites that a tape works on, and where its results go.
struct TapeJob {
  const double* const* phi = nullptr;  // by component
  double* const* pi = nullptr;         // if given, pi[c] -= scales[c] * force
  const double* scales = nullptr;      // by component
  double* values = nullptr;            // if given, values[site] += V
  bool sums_values = false;            // whether to return the sum of V
  Index count = 0;                     // of sites
  Index ahead = 0;  // the sites this much further on come next, and may be prefetched
};

/// The memory that a tape runs in.
struct TapeWorkspace {
  std::vector<double> uniforms;  // the value of each uniform node, by node
  std::vector<double> tiles;
  std::vector<const double*> slots;
  std::vector<double*> velocities;
};

/// Returns the sum of V if `job.sums_values`. A site where V or a force is not finite is left
/// unchanged, and appended to `failed`. A site's result does not depend on its place in the job,
/// not even by round-off.
double run_tape(const Tape& tape, const TapeJob& job, TapeWorkspace& workspace,
                std::vector<Index>& failed);

}  // namespace diracsea
