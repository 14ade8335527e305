#pragma once

#include <optional>
#include <vector>

#include "lattice/geometry.hpp"
#include "potential/tape/gradient.hpp"

namespace diracsea {

/// One operation on a whole tile of sites. Arrays are named by slots: first the components of the
/// fields, then scratch tiles. Uniform numbers are named by their nodes.
struct TapeInstruction {
  TapeOperation operation = TapeOperation::kFill;
  std::array<int, 3> arguments{};
  std::array<int, 2> results{};
  int k = FormulaGraph::kOne;
  int l = FormulaGraph::kZero;
  bool prefetches = false;  // it is slow, and memory would lie idle meanwhile
};

/// The result k a b, or k a if there is no b, or 0 if there is no a.
struct TapeResult {
  int k = FormulaGraph::kZero;
  int a = FormulaGraph::kNone;
  int b = FormulaGraph::kNone;
};

/// A formula and its forces as a list of instructions. Each loops over a tile that stays in the
/// first cache, so that the cost of reading it is shared by many sites.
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
  /// Roughly the time of a kick, in units of one product's.
  int cost = 0;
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
  /// For a lone field: leaves out the sites with |phi|^2 up to this, and fails at a non-finite phi.
  std::optional<double> skip_up_to{};
};

/// The memory that a tape runs in.
struct TapeWorkspace {
  std::vector<double> uniforms;  // by node
  std::vector<double> tiles;
  std::vector<const double*> slots;
  std::vector<double*> velocities;
};

/// Returns the sum of the values, if asked. If `failed` is given, it gains the sites where a result
/// is not finite, and those are left out. A site gets the same bits wherever it lies in a job.
double run_tape(const Tape& tape, const TapeJob& job, TapeWorkspace& workspace,
                std::vector<Index>* failed);

}  // namespace diracsea
