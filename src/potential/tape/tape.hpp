#pragma once

#include <vector>

#include "lattice/geometry.hpp"
#include "potential/tape/gradient.hpp"

namespace diracsea {

/// One operation on a whole tile of sites. `arguments` and `results` are slots, which number the
/// arrays: first the components of the fields, then scratch tiles. k and l are nodes of the graph
/// whose values are the same at all sites.
struct TapeInstruction {
  TapeOperation operation = TapeOperation::kFill;
  std::array<int, 3> arguments{};
  std::array<int, 2> results{};
  int k = FormulaGraph::kOne;
  int l = FormulaGraph::kZero;
  bool prefetches = false;  // it is slow, which leaves time to fetch the next sites
};

/// The result k a b, or k a if there is no b, or 0 if there is no a.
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
  /// Selections from one list, so that asking for the value does not change a force's bits.
  std::vector<TapeInstruction> for_value;
  std::vector<TapeInstruction> for_forces;
  std::vector<TapeInstruction> for_both;
  TapeResult value;
  std::vector<TapeResult> forces;  // by component
  int scratch_tiles = 0;
  /// Whether it has a pole, a root or an exponential, and so may fail at a finite field.
  bool may_fail = false;
};

/// What to do with a run of sites.
struct TapeJob {
  const double* const* phi = nullptr;  // by component
  double* const* pi = nullptr;         // if given, pi[c] -= scales[c] * force
  const double* scales = nullptr;
  double* values = nullptr;  // if given, values += value
  bool sums_values = false;
  Index count = 0;
  Index ahead = 0;
};

/// The memory that a tape runs in.
struct TapeWorkspace {
  std::vector<double> uniforms;  // by node
  std::vector<double> tiles;
  std::vector<const double*> slots;
  std::vector<double*> velocities;
};

/// Returns the sum of the values, if asked. Sites where a result is not finite are left out, and
/// appended to `failed`. A site gets the same bits wherever it lies in a job.
double run_tape(const Tape& tape, const TapeJob& job, TapeWorkspace& workspace,
                std::vector<Index>& failed);

}  // namespace diracsea
