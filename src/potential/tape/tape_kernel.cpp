#include <algorithm>
#include <cmath>
#include <memory>

#include "lattice/vector_target.hpp"
#include "potential/tape/tape.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "potential/tape/tape_kernel.cpp"
#include <hwy/foreach_target.h>

#include "potential/tape/instructions-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::local::HWY_NAMESPACE {

/// V or a force on one tile: k a b if `kProduct`, and else k a. If `kMasked`, the sites with a
/// non-zero flag are left out.
template <bool kProduct, bool kMasked>
struct TileResult {
  double k;
  const double* a;
  const double* b;
  const double* flags;

  /// old + k a b
  HWY_INLINE Vector added_to(Vector old, Index i) const {
    const Vector x = hn::LoadU(kTag, a + i);
    const Vector sum =
        kProduct ? hn::MulAdd(all(k) * x, hn::LoadU(kTag, b + i), old) : hn::MulAdd(all(k), x, old);
    if constexpr (!kMasked) return sum;
    return hn::IfThenElse(hn::LoadU(kTag, flags + i) == hn::Zero(kTag), sum, old);
  }

  /// out[site] += the result. If `out` is null, returns the sum over sites instead.
  HWY_INLINE Vector deliver(double* out, Index count) const {
    if (out != nullptr) {
      HWY_UNROLL(4)
      for (Index i = 0; i < count; i += kLanes) {
        hn::StoreU(added_to(hn::LoadU(kTag, out + i), i), kTag, out + i);
      }
      return hn::Zero(kTag);
    }
    Vector sums[4] = {hn::Zero(kTag), hn::Zero(kTag), hn::Zero(kTag), hn::Zero(kTag)};
    Index i = 0;
    for (; i + 4 * kLanes <= count; i += 4 * kLanes) {
      for (int v = 0; v < 4; ++v) sums[v] = added_to(sums[v], i + v * kLanes);
    }
    for (; i < count; i += kLanes) sums[0] = added_to(sums[0], i);
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
};

/// Runs a tape on one job, tile by tile. The last few sites, too few for a whole vector, are copied
/// into a padded array first.
class TapePass {
 public:
  TapePass(const Tape& tape, const TapeJob& job, TapeWorkspace& workspace,
           std::vector<Index>& failed)
      : tape_(tape),
        job_(job),
        failed_(failed),
        components_(static_cast<int>(tape.forces.size())),
        uniforms_(workspace.uniforms.data()) {
    const Index doubles =
        (tape.scratch_tiles + 1) * Tape::kTileSites + (2 * components_ + 1) * kLanes;
    workspace.tiles.resize(doubles + kCacheLine / sizeof(double));
    workspace.slots.resize(components_ + tape.scratch_tiles);
    workspace.velocities.resize(components_);
    void* start = workspace.tiles.data();
    std::size_t room = workspace.tiles.size() * sizeof(double);
    tiles_ = static_cast<double*>(std::align(kCacheLine, doubles * sizeof(double), start, room));
    flags_ = tiles_ + tape.scratch_tiles * Tape::kTileSites;
    slots_ = workspace.slots.data();
    pi_ = workspace.velocities.data();
    for (int tile = 0; tile < tape.scratch_tiles; ++tile) {
      slots_[components_ + tile] = tiles_ + tile * Tape::kTileSites;
    }
  }

  double run() {
    Vector sum = hn::Zero(kTag);
    const Index whole = job_.count - job_.count % kLanes;
    for (Index first = 0; first < whole; first += Tape::kTileSites) {
      for (int c = 0; c < components_; ++c) {
        slots_[c] = job_.phi[c] + first;
        if (job_.pi != nullptr) pi_[c] = job_.pi[c] + first;
      }
      sum = sum + run_tile(first, std::min(Tape::kTileSites, whole - first),
                           job_.values != nullptr ? job_.values + first : nullptr);
    }
    if (whole < job_.count) sum = sum + run_rest(whole, job_.count - whole);
    return hn::GetLane(hn::SumOfLanes(kTag, sum));
  }

 private:
  HWY_INLINE Vector run_rest(Index first, Index sites) {
    double* next = flags_ + Tape::kTileSites;
    const auto padded = [&](const double* source) {
      for (Index lane = 0; lane < kLanes; ++lane) {
        next[lane] = source[first + std::min(lane, sites - 1)];
      }
      return std::exchange(next, next + kLanes);
    };
    for (int c = 0; c < components_; ++c) {
      slots_[c] = padded(job_.phi[c]);
      if (job_.pi != nullptr) pi_[c] = padded(job_.pi[c]);
    }
    double* values = job_.values != nullptr ? padded(job_.values) : nullptr;
    const Vector sum = run_tile(first, sites, values);
    for (int c = 0; c < components_ && job_.pi != nullptr; ++c) {
      std::copy_n(pi_[c], sites, job_.pi[c] + first);
    }
    if (values != nullptr) std::copy_n(values, sites, job_.values + first);
    return hn::IfThenElseZero(hn::FirstN(kTag, sites), sum);
  }

  HWY_NOINLINE Vector run_tile(Index first, Index sites, double* values) {
    const Index count = std::max(sites, kLanes);  // with the padding
    const bool needs_value = values != nullptr || job_.sums_values || tape_.may_fail;
    execute(job_.pi == nullptr ? tape_.for_value
            : needs_value      ? tape_.for_both
                               : tape_.for_forces,
            count);
    const double* flags = nullptr;
    if (tape_.may_fail && !are_results_finite(count)) {
      flag_failed(first, sites, count);
      flags = flags_;
    }
    for (int c = 0; c < components_ && job_.pi != nullptr; ++c) {
      deliver(tape_.forces[c], -job_.scales[c], flags, pi_[c], count);
    }
    if (values != nullptr) deliver(tape_.value, 1, flags, values, count);
    return job_.sums_values ? deliver(tape_.value, 1, flags, nullptr, count) : hn::Zero(kTag);
  }

  void execute(const std::vector<TapeInstruction>& instructions, Index count) const {
    for (const TapeInstruction& step : instructions) {
      const auto tile = [&](int slot) {
        return tiles_ + std::max(slot - components_, 0) * Tape::kTileSites;
      };
      const bool prefetches = step.prefetches && job_.pi != nullptr && job_.ahead != 0;
      run_operation(step.operation, {slots_[step.arguments[0]], slots_[step.arguments[1]],
                                     slots_[step.arguments[2]], tile(step.results[0]),
                                     tile(step.results[1]), uniforms_[step.k], uniforms_[step.l],
                                     count, slots_, pi_, prefetches ? components_ : 0, job_.ahead});
    }
  }

  bool are_results_finite(Index count) const {
    for (int c = 0; c < components_ && job_.pi != nullptr; ++c) {
      if (!is_finite(tape_.forces[c], count)) return false;
    }
    return is_finite(tape_.value, count);
  }

  bool is_finite(const TapeResult& result, Index count) const {
    if (result.a == FormulaGraph::kNone) return true;
    const double* a = slots_[result.a];
    const double* b = result.b == FormulaGraph::kNone ? a : slots_[result.b];
    Vector faults = hn::Zero(kTag);  // a * 0 * b is 0 if both are finite, and else NaN
    for (Index i = 0; i < count; i += kLanes) {
      faults = hn::Or(faults, hn::LoadU(kTag, a + i) * hn::Zero(kTag) * hn::LoadU(kTag, b + i));
    }
    return hn::AllTrue(kTag, faults == hn::Zero(kTag));
  }

  void flag_failed(Index first, Index sites, Index count) const {
    std::fill_n(flags_, count, 0);
    for (Index i = 0; i < sites; ++i) {
      const auto fails = [&](const TapeResult& result) {
        return (result.a != FormulaGraph::kNone && !std::isfinite(slots_[result.a][i])) ||
               (result.b != FormulaGraph::kNone && !std::isfinite(slots_[result.b][i]));
      };
      if (fails(tape_.value) || (job_.pi != nullptr && std::ranges::any_of(tape_.forces, fails))) {
        flags_[i] = 1;
        failed_.push_back(first + i);
      }
    }
  }

  HWY_NOINLINE Vector deliver(const TapeResult& result, double scale, const double* flags,
                              double* out, Index count) const {
    if (result.a == FormulaGraph::kNone) return hn::Zero(kTag);
    const double k = scale * uniforms_[result.k];
    const double* a = slots_[result.a];
    if (result.b == FormulaGraph::kNone) {
      return flags == nullptr ? TileResult<false, false>{k, a, a, flags}.deliver(out, count)
                              : TileResult<false, true>{k, a, a, flags}.deliver(out, count);
    }
    const double* b = slots_[result.b];
    return flags == nullptr ? TileResult<true, false>{k, a, b, flags}.deliver(out, count)
                            : TileResult<true, true>{k, a, b, flags}.deliver(out, count);
  }

  const Tape& tape_;
  const TapeJob& job_;
  std::vector<Index>& failed_;
  int components_;
  const double* uniforms_;
  double* tiles_ = nullptr;
  double* flags_ = nullptr;  // non-zero for the sites to leave out
  const double** slots_ = nullptr;
  double** pi_ = nullptr;
};

double tape_pass(const Tape& tape, const TapeJob& job, TapeWorkspace& workspace,
                 std::vector<Index>& failed) {
  return TapePass(tape, job, workspace, failed).run();
}

std::array<double, 2> function_results(TapeOperation function, std::array<double, 3> arguments) {
  double lanes[5][kLanes] = {};
  for (int i = 0; i < 3; ++i) std::fill_n(lanes[i], kLanes, arguments[i]);
  run_operation(function, {lanes[0], lanes[1], lanes[2], lanes[3], lanes[4], 1, 0, kLanes});
  return {lanes[3][0], lanes[4][0]};
}

}  // namespace diracsea::local::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {
namespace local {

HWY_EXPORT(tape_pass);
HWY_EXPORT(function_results);

}  // namespace local

double run_tape(const Tape& tape, const TapeJob& job, TapeWorkspace& workspace,
                std::vector<Index>& failed) {
  using namespace local;
  return HWY_DYNAMIC_DISPATCH(tape_pass)(tape, job, workspace, failed);
}

std::array<double, 2> apply_function(TapeOperation function, std::array<double, 3> arguments) {
  using namespace local;
  return HWY_DYNAMIC_DISPATCH(function_results)(function, arguments);
}

}  // namespace diracsea
#endif
