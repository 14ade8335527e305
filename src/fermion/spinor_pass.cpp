#include "fermion/spinor_pass.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace diracsea {
namespace {

/// Wider bands read fewer rows twice. The full operator in three dimensions takes them while seven
/// patches still fit half of an L2 cache of 1 MB. This has no bearing on the bits.
int band_widening(const DiracForm& form, const RowShape& shape) {
  constexpr Index kLongestRowBytes = 5 << 10;
  const bool fits = shape.row_stride * shape.value_bytes <= kLongestRowBytes;
  return form.dims == 3 && !form.staggered && fits ? 2 : 1;
}

/// The numbers of a site that all members use in a pass: the masses, bilinears, links and link
/// products of both halves.
int shared_reals(const DiracForm& form) {
  return 4 * form.mass_components() +
         (form.is_gauged() ? 2 * (form.link_reals() + link_product_reals(form)) : 0);
}

/// To keep what the members share in the cache, all of them take one stretch of the block before
/// the next stretch begins. This is into how many stretches to cut so many patches, if the members
/// share `reals` numbers of a site. In three dimensions each cut costs a few patches that are read
/// twice, so links, which are many numbers, get longer stretches there.
Index stretches_of(Index patches, int reals, const DiracForm& form, const RowShape& shape) {
  const Index stretch_bytes = Index{form.is_gauged() && form.dims == 3 ? 5 : 2} << 20;
  const Index bytes = reals * shape.member_stride / shape.components * shape.value_bytes;
  return std::min<Index>(1 + bytes / stretch_bytes, 1 + patches / (form.is_gauged() ? 8 : 32));
}

/// The even samples, scaled up by `enlarged`, differ from the sum over all samples by that sum's
/// standard error over `to_error`.
struct NoiseScale {
  double enlarged;
  double to_error;
};

NoiseScale noise_scale(const EnsemblePlan& plan) {
  const Index evens = (plan.samples() + 1) / 2;
  const double enlarged = static_cast<double>(plan.samples()) / static_cast<double>(evens);
  return {enlarged, 1 / std::sqrt(enlarged - 1)};
}

}  // namespace

template <class T>
SpinorPass<T>::SpinorPass(const ProcessGrid& grid, const Ensemble& ensemble,
                          MemberArrays<T>& arrays)
    : ensemble_(ensemble),
      arrays_(arrays),
      form_(ensemble.plan().form),
      sweep_(grid, arrays.q().shape(),
             ensemble.sums_bilinears() && arrays.dirac.kernel.kick_both != nullptr,
             band_widening(form_, arrays.q().shape())) {
  const bool checks_noise = ensemble.plan().checks_noise;
  if (ensemble.sums_bilinears()) {
    bilinears_.emplace(grid, form_);
    if (checks_noise) even_bilinears_.emplace(grid, form_);
  }
  if (form_.is_gauged() && ensemble.model().back_reaction) {
    followers_ = followers_of(sweep_, grid, arrays.q().shape());
    products_.emplace(grid, form_);
    if (checks_noise) even_products_.emplace(grid, form_);
  }
}

template <class T>
void SpinorPass<T>::renew_sums() {
  if (bilinears_) sum_bilinears(*bilinears_, 1, {Half::kQ, Half::kP}, sweep_.whole());
  if (even_bilinears_) sum_bilinears(*even_bilinears_, 2, {Half::kQ, Half::kP}, sweep_.whole());
  if (products_) sum_products(*products_, Half::kQ, 1);
  if (even_products_) sum_products(*even_products_, Half::kQ, 2);
}

template <class T>
void SpinorPass<T>::renew_bilinears_of_q(std::span<const Patch> patches) {
  if (bilinears_) sum_bilinears(*bilinears_, 1, {Half::kQ}, patches);
  if (even_bilinears_) sum_bilinears(*even_bilinears_, 2, {Half::kQ}, patches);
}

template <class T>
void SpinorPass<T>::kick(double time_of_q, double time_of_p) {
  times_ = {form_.staggered ? -time_of_q : time_of_q, time_of_p};
  if (bilinears_) bilinears_->clear();
  for (const Half half : {Half::kQ, Half::kP}) {
    if (products_) products_->clear(half);
  }
  kick_boundary(Half::kP);
  const auto moves = std::ssize(sweep_.interior());
  const Index stretches = stretches_of(moves, shared_reals(form_), form_, arrays_.q().shape());
  for (Index stretch = 0; stretch < stretches; ++stretch) {
    for (Index bundle = 0; bundle < arrays_.q().members(); ++bundle) {
      make_moves(bundle, share_of(moves, stretches, stretch));
      arrays_.p().progress();
    }
  }
  kick_boundary(Half::kQ);
  if (bilinears_) bilinears_->sum_over_shares();
  if (products_) {
    products_->sum_over_shares(Half::kP);
    complete_products(*products_, Half::kQ, 1, followers_.at_end);
  }
  // The noise check takes a separate pass, so that switching it on changes no bit of the run.
  if (even_bilinears_) sum_bilinears(*even_bilinears_, 2, {Half::kQ, Half::kP}, sweep_.whole());
  if (!even_products_) return;
  for (const Half half : {Half::kQ, Half::kP}) sum_products(*even_products_, half, 2);
}

template <class T>
void SpinorPass<T>::get_bilinears(Half source, bool noise, Index plane, Index row, double scale,
                                  RowOf out) const {
  const RowShape& shape = arrays_.q().shape();
  const Coord first{shape.origin[0] + plane, shape.origin[1] + row, shape.origin[2]};
  const double on_even = form_.staggered ? staggered_sign(first) * scale : scale / 2;
  const double on_odd = form_.staggered ? -on_even : on_even;
  const Index length = shape.length();
  for (int c = 0; c < form_.mass_components(); ++c) {
    const T* all = bilinears_.value().row(source, plane, row, c);
    double* values = out[c];
    Index x = 0;
    for (; x + 1 < length; x += 2) {
      values[x] = on_even * all[x];
      values[x + 1] = on_odd * all[x + 1];
    }
    if (x < length) values[x] = on_even * all[x];
    if (!noise) continue;
    const auto [enlarged, to_error] = noise_scale(ensemble_.plan());
    const T* even = even_bilinears_.value().row(source, plane, row, c);
    for (x = 0; x < length; ++x) {
      values[x] = to_error * ((x % 2 == 0 ? on_even : on_odd) * enlarged * even[x] - values[x]);
    }
  }
}

template <class T>
void SpinorPass<T>::get_currents(Half source, bool noise, const GaugeCurrents& out) const {
  const DiracLinks<T>& links = *arrays_.background(source).links;
  products_.value().find_currents(source, links, 0, 1, out);
  if (!noise) return;
  const auto [enlarged, to_error] = noise_scale(ensemble_.plan());
  even_products_.value().find_currents(source, links, -to_error, to_error * enlarged, out);
}

template <class T>
Kick<T> SpinorPass<T>::kick_on(Half target, Index bundle, const Patch& patch, Index ahead) const {
  const Half source = target == Half::kP ? Half::kQ : Half::kP;
  Kick<T> kick = arrays_.dirac.kick_of(times_[number_of(source)], arrays_.half(source), bundle,
                                       arrays_.background(source),
                                       arrays_.half(target).row(bundle, 0, 0), patch);
  kick.ahead = target == Half::kP ? ahead : ahead + 2 * sweep_.lag();
  return kick;
}

template <class T>
Kick<T> SpinorPass<T>::view_of(Half half, Index bundle, const Patch& patch) const {
  return arrays_.dirac.kick_of(0, arrays_.half(half), bundle, arrays_.background(half), nullptr,
                               patch);
}

template <class T>
void SpinorPass<T>::kick_patch(Half target, Index bundle, const Patch& patch) {
  const Kick<T> kick = kick_on(target, bundle, patch, sweep_.ahead());
  const std::span<const double> weights = arrays_.weights_of(bundle);
  if (bilinears_) {
    arrays_.dirac.kernel.kick_with_bilinears(kick, bilinears_->at(target, patch, weights));
  } else {
    arrays_.dirac.kernel.kick(kick);
  }
  if (products_ && target == Half::kQ) products_->add(Half::kP, kick, weights[0]);
}

template <class T>
void SpinorPass<T>::make_moves(Index bundle, Range part) {
  const std::vector<Sweep::Move>& moves = sweep_.interior();
  const std::span<const double> weights = arrays_.weights_of(bundle);
  for (Index i = part.begin; i < part.end; ++i) {
    const auto& [patch, leads, is_paired] = moves[i];
    if (is_paired) {
      const Patch& behind = moves[i + 1].patch;
      arrays_.dirac.kernel.kick_both(kick_on(Half::kP, bundle, patch, sweep_.paired_ahead()),
                                     bilinears_->at(Half::kP, patch, weights),
                                     kick_on(Half::kQ, bundle, behind, sweep_.paired_ahead()),
                                     bilinears_->at(Half::kQ, behind, weights));
    } else if (leads || !moves[i - 1].is_paired) {
      kick_patch(leads ? Half::kP : Half::kQ, bundle, patch);
    }
    if (!products_) continue;
    for (const Patch& ready : followers_.after_move[i]) {
      products_->add(Half::kQ, view_of(Half::kQ, bundle, ready), weights[0]);
    }
  }
}

template <class T>
void SpinorPass<T>::kick_boundary(Half target) {
  if (sweep_.boundary().empty()) return;
  HaloArray<T>& kicked = arrays_.half(target);
  arrays_.half(target == Half::kP ? Half::kQ : Half::kP).receive();
  for (Index bundle = 0; bundle < kicked.members(); ++bundle) {
    for (const Patch& patch : sweep_.boundary()) kick_patch(target, bundle, patch);
    kicked.pack(bundle);
  }
  kicked.send();
}

template <class T>
bool SpinorPass<T>::is_taken(Index field, Index stride) const {
  const Index member = ensemble_.local().begin + field * ensemble_.members_in_field();
  return member / ensemble_.plan().members_in_sample % stride == 0;
}

template <class T>
void SpinorPass<T>::sum_bilinears(BilinearSums<T>& sums, Index stride,
                                  std::initializer_list<Half> halves,
                                  std::span<const Patch> patches) const {
  for (const Half half : halves) sums.clear(half, patches);
  for (Index bundle = 0; bundle < arrays_.q().members(); ++bundle) {
    const std::span<const double> weights = arrays_.weights_of(bundle);
    for (const Half half : halves) {
      for (const Patch& patch : patches) {
        Kick<T> kick = view_of(half, bundle, patch);
        kick.ahead = sweep_.paired_ahead();
        for (Index i = 0; i < arrays_.bundle; ++i) {
          if (is_taken(bundle * arrays_.bundle + i, stride)) {
            arrays_.dirac.kernel.add_bilinears(kick, sums.at(half, patch, weights.subspan(i, 1)));
          }
          kick.source = kick.source.of_component(form_.reals());
        }
      }
    }
  }
  sums.sum_over_shares();
}

template <class T>
void SpinorPass<T>::complete_products(LinkProducts<T>& sums, Half half, Index stride,
                                      std::span<const Patch> patches) const {
  const HaloArray<T>& fields = arrays_.half(half);
  const Index stretches =
      stretches_of(std::ssize(patches), 4 * link_product_reals(form_), form_, fields.shape());
  fields.receive();
  for (Index stretch = 0; stretch < stretches; ++stretch) {
    const Range part = share_of(std::ssize(patches), stretches, stretch);
    for (Index field = 0; field < fields.members(); ++field) {
      if (!is_taken(field, stride)) continue;
      for (const Patch& patch : patches.subspan(part.begin, part.count())) {
        sums.add(half, view_of(half, field, patch), arrays_.weights_of(field)[0]);
      }
    }
  }
  sums.sum_over_shares(half);
}

template <class T>
void SpinorPass<T>::sum_products(LinkProducts<T>& sums, Half half, Index stride) const {
  sums.clear(half);
  complete_products(sums, half, stride, sweep_.whole());
}

template class SpinorPass<float>;
template class SpinorPass<double>;

}  // namespace diracsea
