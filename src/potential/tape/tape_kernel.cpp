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

/// A result k a b on a tile, of which the sites with a non-zero flag are left out.
template <bool kProduct, bool kMasked>
struct TileResult {
  double k;
  const double* a;
  const double* b;
  const double* flags;

  /// k times this, added to `old`.
  HWY_INLINE Vector added_to(Vector old, Index i) const {
    const Vector x = hn::LoadU(kTag, a + i);
    const Vector sum =
        kProduct ? hn::MulAdd(all(k) * x, hn::LoadU(kTag, b + i), old) : hn::MulAdd(all(k), x, old);
    if constexpr (!kMasked) return sum;
    return hn::IfThenElse(hn::LoadU(kTag, flags + i) == hn::Zero(kTag), sum, old);
  }

  /// Adds to `out`, or else returns the sum.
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

/// One job, tile by tile. The last sites, which fill no vector, go through a padded copy.
class TapePass {
 public:
  TapePass(const Tape& tape, const TapeJob& job, TapeWorkspace& workspace,
           std::vector<Index>* failed)
      : tape_(tape),
        job_(job),
        failed_(failed),
        components_(static_cast<int>(tape.forces.size())),
        checks_results_(failed != nullptr && tape.may_fail),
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
    for (Index first = 0; first < whole;) {
      const Stretch stretch = next_stretch(job_.phi, first, whole);
      first = stretch.first + stretch.count;
      if (stretch.count == 0) break;
      for (int c = 0; c < components_; ++c) {
        slots_[c] = job_.phi[c] + stretch.first;
        if (job_.pi != nullptr) pi_[c] = job_.pi[c] + stretch.first;
      }
      sum = sum +
            run_tile(stretch, stretch.count, job_.values ? job_.values + stretch.first : nullptr);
    }
    if (whole < job_.count) sum = sum + run_rest(whole, job_.count - whole);
    return hn::GetLane(hn::SumOfLanes(kTag, sum));
  }

 private:
  /// The sites of one tile.
  struct Stretch {
    Index first;
    Index count;
    bool is_masked = false;  // some are flagged as skipped
    bool is_sound = true;
  };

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
    Stretch stretch = next_stretch(slots_, 0, kLanes);
    if (stretch.count == 0) return hn::Zero(kTag);
    stretch.first = first;
    const Vector sum = run_tile(stretch, sites, values);
    for (int c = 0; c < components_ && job_.pi != nullptr; ++c) {
      std::copy_n(pi_[c], sites, job_.pi[c] + first);
    }
    if (values != nullptr) std::copy_n(values, sites, job_.values + first);
    return hn::IfThenElseZero(hn::FirstN(kTag, sites), sum);
  }

  /// Only the first `sites` are real.
  HWY_NOINLINE Vector run_tile(const Stretch& stretch, Index sites, double* values) {
    auto [first, count, is_masked, is_sound] = stretch;
    const bool needs_value = values != nullptr || job_.sums_values || checks_results_;
    execute(job_.pi == nullptr ? tape_.for_value
            : needs_value      ? tape_.for_both
                               : tape_.for_forces,
            count);
    if (checks_results_) {
      is_sound = is_sound && is_finite(tape_.value, count);
      for (int c = 0; c < components_ && job_.pi != nullptr; ++c) {
        is_sound = is_sound && is_finite(tape_.forces[c], count);
      }
    }
    if (!is_sound && failed_ != nullptr) {
      if (!is_masked) std::fill_n(flags_, count, 0);
      is_masked = true;
      flag_failed(first, sites);
    }
    const double* flags = is_masked ? flags_ : nullptr;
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

  Stretch next_stretch(const double* const* phi, Index from, Index end) const {
    if (!job_.skip_up_to) return {from, std::min(Tape::kTileSites, end - from)};
    return components_ == 2 ? next_unskipped<true>(phi, from, end)
                            : next_unskipped<false>(phi, from, end);
  }

  /// Leaves out the skipped vectors at both ends, since they are most of a gas of oscillons.
  template <bool kComplex>
  Stretch next_unskipped(const double* const* phi, Index from, Index end) const {
    const double* re = phi[0];
    const double* im = phi[kComplex ? 1 : 0];
    double* flags = flags_;
    const Vector up_to = all(job_.skip_up_to.value_or(0));
    while (from < end && hn::AllTrue(kTag, norm_at<kComplex>(re, im, from) <= up_to))
      from += kLanes;
    end = std::min(end, from + Tape::kTileSites);
    while (from < end && hn::AllTrue(kTag, norm_at<kComplex>(re, im, end - kLanes) <= up_to))
      end -= kLanes;
    Vector any = hn::Zero(kTag);
    Vector faults = hn::Zero(kTag);
    for (Index i = from; i < end; i += kLanes) {
      const Vector norm = norm_at<kComplex>(re, im, i);
      const Vector flag = hn::IfThenElseZero(norm <= up_to, all(1));
      hn::StoreU(flag, kTag, flags + (i - from));
      any = hn::Or(any, flag);
      faults = hn::Or(faults, norm * hn::Zero(kTag));
    }
    return {from, end - from, !hn::AllTrue(kTag, any == hn::Zero(kTag)),
            hn::AllTrue(kTag, faults == hn::Zero(kTag))};
  }

  /// With the bits that the central polynomial gives it.
  template <bool kComplex>
  static HWY_INLINE Vector norm_at(const double* re, const double* im, Index site) {
    const Vector x = hn::LoadU(kTag, re + site);
    const Vector y = hn::LoadU(kTag, im + site);
    return kComplex ? hn::MulAdd(x, x, y * y) : x * x;
  }

  bool is_finite(const TapeResult& result, Index count) const {
    if (result.a == FormulaGraph::kNone) return true;
    const double* a = slots_[result.a];
    const double* b = result.b == FormulaGraph::kNone ? a : slots_[result.b];
    Vector faults = hn::Zero(kTag);
    for (Index i = 0; i < count; i += kLanes) {
      faults = hn::Or(faults, hn::LoadU(kTag, a + i) * hn::Zero(kTag) * hn::LoadU(kTag, b + i));
    }
    return hn::AllTrue(kTag, faults == hn::Zero(kTag));
  }

  void flag_failed(Index first, Index sites) const {
    for (Index i = 0; i < sites; ++i) {
      const auto fails = [&](int slot) {
        return slot != FormulaGraph::kNone && !std::isfinite(slots_[slot][i]);
      };
      bool has_failed = checks_results_ && (fails(tape_.value.a) || fails(tape_.value.b));
      for (int c = 0; c < components_; ++c) {
        has_failed |= fails(c);
        has_failed |= checks_results_ && job_.pi != nullptr &&
                      (fails(tape_.forces[c].a) || fails(tape_.forces[c].b));
      }
      if (!has_failed || flags_[i] != 0) continue;
      flags_[i] = 1;
      failed_->push_back(first + i);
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
  std::vector<Index>* failed_;
  int components_;
  bool checks_results_;
  const double* uniforms_;
  double* tiles_ = nullptr;
  double* flags_ = nullptr;  // non-zero for the sites to leave out
  const double** slots_ = nullptr;
  double** pi_ = nullptr;
};

double tape_pass(const Tape& tape, const TapeJob& job, TapeWorkspace& workspace,
                 std::vector<Index>* failed) {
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
                std::vector<Index>* failed) {
  using namespace local;
  return HWY_DYNAMIC_DISPATCH(tape_pass)(tape, job, workspace, failed);
}

std::array<double, 2> apply_function(TapeOperation function, std::array<double, 3> arguments) {
  using namespace local;
  return HWY_DYNAMIC_DISPATCH(function_results)(function, arguments);
}

}  // namespace diracsea
#endif
