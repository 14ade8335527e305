#pragma once

#include <array>
#include <initializer_list>
#include <optional>
#include <span>

#include "fermion/bilinear_sums.hpp"
#include "fermion/link_products.hpp"
#include "fermion/member_arrays.hpp"
#include "lattice/followers.hpp"
#include "lattice/sweep.hpp"

namespace diracsea {

/// The one pass over the spinors that a stage of the step makes. It kicks both halves. It also
/// sums the bilinears and link products that the classical fields need, while they are in the
/// cache.
template <class T>
class SpinorPass {
 public:
  SpinorPass(const ProcessGrid& grid, const Ensemble& ensemble, MemberArrays<T>& arrays);

  const Sweep& sweep() const { return sweep_; }

  /// Finds the sums that the next step begins with, from the members as they are.
  void renew_sums();

  // Ensemble describes these four.
  void kick(double time_of_q, double time_of_p);
  void renew_bilinears_of_q(std::span<const Patch> patches);
  void get_bilinears(Half source, bool noise, Index plane, Index row, double scale,
                     RowOf out) const;
  void get_currents(Half source, bool noise, const GaugeCurrents& out) const;

 private:
  /// The kick that changes `target` on one patch. The other half is its source.
  Kick<T> kick_on(Half target, Index bundle, const Patch& patch, Index ahead) const;
  /// A kick with no target, for the kernels that only read a half.
  Kick<T> view_of(Half half, Index bundle, const Patch& patch) const;
  void kick_patch(Half target, Index bundle, const Patch& patch);
  /// Does a part of the sweep over the interior, in which the kick of p runs ahead of that of q.
  void make_moves(Index bundle, Range part);
  /// Kicks `target` on the block's boundary sites, and starts to send them to the neighbours.
  void kick_boundary(Half target);

  /// Whether a stored field of this share belongs to a `stride`th sample.
  bool is_taken(Index field, Index stride) const;
  /// Sums the bilinears of some halves over every `stride`th sample, on some patches. All other
  /// sums are kept.
  void sum_bilinears(BilinearSums<T>& sums, Index stride, std::initializer_list<Half> halves,
                     std::span<const Patch> patches) const;
  /// Adds the link products of one half of every `stride`th sample, on some patches. Then it sums
  /// over the shares.
  void complete_products(LinkProducts<T>& sums, Half half, Index stride,
                         std::span<const Patch> patches) const;
  /// The same from zero, on the whole block.
  void sum_products(LinkProducts<T>& sums, Half half, Index stride) const;

  const Ensemble& ensemble_;
  MemberArrays<T>& arrays_;
  DiracForm form_;
  Sweep sweep_;
  Followers followers_;                            // where the link products of q are summed
  std::array<double, 2> times_{};                  // of the kicks by q and by p, with the sign of G
  std::optional<BilinearSums<T>> bilinears_;       // see Ensemble::sums_bilinears
  std::optional<BilinearSums<T>> even_bilinears_;  // of the even samples, to check the noise
  std::optional<LinkProducts<T>> products_;        // the same two, for the currents
  std::optional<LinkProducts<T>> even_products_;
};

extern template class SpinorPass<float>;
extern template class SpinorPass<double>;

}  // namespace diracsea
