#include "fermion/dirac/dirac_kernel.hpp"

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fermion/dirac/dirac_kernel.cpp"
#include <hwy/foreach_target.h>

#include "fermion/dirac/dirac_kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

template <class T, DiracForm kForm, bool kWithCurrent>
class KickUpdate {
 public:
  HWY_INLINE KickUpdate(const Kick<T>& kick, T weight, T* current)
      : terms_(kick, kick.factor),
        base_(kick.base),
        out_(kick.out),
        mass_(kick.mass),
        current_(current),
        mass_stride_(kick.mass_stride),
        ahead_(kick.ahead),
        weight_(weight) {}

  template <class Taps>
  HWY_INLINE void operator()(const Taps& taps) const {
    update(taps, typename Terms::EachComponent{});
  }

  HWY_INLINE void next_row(Index stride) {
    terms_.next_row();
    base_ += stride;
    out_ += stride;
    mass_ += mass_stride_;
    if constexpr (kWithCurrent) current_ += mass_stride_;
  }

 private:
  using Terms = DiracTerms<T, kForm>;
  using Components = typename Terms::Components;

  template <class Taps, int... kRow>
  HWY_INLINE void update(const Taps& taps, std::integer_sequence<int, kRow...> rows) const {
    taps.prefetch(base_ + ahead_);
    const Components before = Terms::load(taps, base_, rows);
    Components after = before;
    const Components source = terms_.add_all(taps, mass_, after);
    after = {taps.without_padding(after[kRow])...};
    if constexpr (kWithCurrent) {
      add_current<false>(taps, before, after, source);
      if constexpr (kForm.complex_mass) add_current<true>(taps, before, after, source);
    }
    (taps.store(after[kRow], out_, kRow), ...);
  }

  template <bool kPseudo, class Taps>
  HWY_INLINE void add_current(const Taps& taps, const Components& before, const Components& after,
                              const Components& source) const {
    const auto ends = hn::Add(Terms::template bilinear<kPseudo>(before),
                              Terms::template bilinear<kPseudo>(after));
    const auto all =
        hn::MulAdd(hn::Set(Terms::kTag, 0.5), ends, Terms::template bilinear<kPseudo>(source));
    const auto scale = hn::Set(Terms::kTag, weight_ * Terms::template multiplicity<kPseudo>());
    taps.store(hn::MulAdd(scale, all, taps.load(current_, kPseudo)), current_, kPseudo);
  }

  Terms terms_;
  const T* base_;
  T* out_;
  const T* mass_;
  T* current_;
  Index mass_stride_;
  Index ahead_;
  T weight_;
};

template <class T, DiracForm kForm>
class MeasureUpdate {
 public:
  HWY_INLINE MeasureUpdate(const Kick<T>& kick, const T* mass)
      : terms_(kick, 1),
        base_(kick.base),
        out_(kick.out),
        kick_mass_(kick.mass),
        mass_(mass),
        mass_stride_(kick.mass_stride),
        ahead_(kick.ahead),
        factor_(hn::Set(Terms::kTag, kick.factor)) {}

  template <class Taps>
  HWY_INLINE void operator()(const Taps& taps) {
    update(taps, typename Terms::EachComponent{});
  }

  HWY_INLINE void next_row(Index stride) {
    terms_.next_row();
    kick_mass_ += mass_stride_;
    mass_ += mass_stride_;
    if (out_ == nullptr) return;
    base_ += stride;
    out_ += stride;
  }

  HWY_INLINE void add_to(PatchSums& sums) const {
    constexpr T kScalar = Terms::template multiplicity<false>();
    constexpr T kPseudo = Terms::template multiplicity<true>();
    sums.energy += total(hopping_) + kScalar * total(mass_term_[0]);
    sums.scalar += kScalar * total(condensate_[0]);
    if constexpr (kForm.complex_mass) {
      sums.energy += kPseudo * total(mass_term_[1]);
      sums.pseudoscalar += kPseudo * total(condensate_[1]);
    }
    if constexpr (!kForm.staggered) {
      sums.overlap += total(overlap_);
      sums.distance += total(distance_);
    }
  }

 private:
  using Terms = DiracTerms<T, kForm>;
  using V = typename Terms::V;
  using Components = typename Terms::Components;

  template <class Taps, int... kRow>
  HWY_INLINE void update(const Taps& taps, std::integer_sequence<int, kRow...> /*rows*/) {
    Components generated{(static_cast<void>(kRow), hn::Zero(Terms::kTag))...};
    terms_.add_hopping(taps, generated);
    generated = {taps.without_padding(generated[kRow])...};
    const Components psi{taps.centre(kRow)...};
    hopping_ = hn::Add(hopping_, Terms::energy(psi, generated));
    add_condensate<false>(taps, psi);
    if constexpr (kForm.complex_mass) add_condensate<true>(taps, psi);
    if (out_ == nullptr) return;
    taps.prefetch(base_ + ahead_);
    taps.prefetch(taps.row.centre + ahead_);
    terms_.add_mass(taps, kick_mass_, psi, generated);
    (write(taps, kRow, psi[kRow], generated[kRow]), ...);
  }

  template <bool kPseudo, class Taps>
  HWY_INLINE void add_condensate(const Taps& taps, const Components& psi) {
    const V density = hn::Mul(terms_.on_site(taps), Terms::template bilinear<kPseudo>(psi));
    condensate_[kPseudo] = hn::Add(condensate_[kPseudo], density);
    mass_term_[kPseudo] = hn::MulAdd(taps.load(mass_, kPseudo), density, mass_term_[kPseudo]);
  }

  template <class Taps>
  HWY_INLINE void write(const Taps& taps, int component, V psi, V generated) {
    const V other = hn::MulAdd(factor_, generated, taps.load(base_, component));
    taps.store(other, out_, component);
    if constexpr (!kForm.staggered) {
      overlap_ = hn::MulAdd(psi, other, overlap_);
      distance_ = hn::MulAdd(hn::Sub(psi, other), hn::Sub(psi, other), distance_);
    }
  }

  static HWY_INLINE double total(V lanes) {
    return hn::GetLane(hn::SumOfLanes(Terms::kTag, lanes));
  }

  Terms terms_;
  const T* base_;
  T* out_;
  const T* kick_mass_;
  const T* mass_;
  Index mass_stride_;
  Index ahead_;
  V factor_;
  V hopping_ = hn::Zero(Terms::kTag);
  std::array<V, 2> mass_term_{hopping_, hopping_};
  std::array<V, 2> condensate_{hopping_, hopping_};
  V overlap_ = hopping_;
  V distance_ = hopping_;
};

template <class T, DiracForm kForm>
void kick(const Kick<T>& kick) {
  KickUpdate<T, kForm, false> update(kick, 0, nullptr);
  for_each_vector<kForm.reals()>(kick.source, update);
}

template <class T, DiracForm kForm>
void kick_with_current(const Kick<T>& kick, T weight, T* current) {
  KickUpdate<T, kForm, true> update(kick, weight, current);
  for_each_vector<kForm.reals()>(kick.source, update);
}

template <class T, DiracForm kForm>
void kick_both(const Kick<T>& leading, const Kick<T>& trailing, T weight, T* current) {
  KickUpdate<T, kForm, false> first(leading, 0, nullptr);
  KickUpdate<T, kForm, true> second(trailing, weight, current);
  Walk<kForm.reals(), T, decltype(first)> ahead(leading.source, first);
  Walk<kForm.reals(), T, decltype(second)> behind(trailing.source, second);
  walk_in_step(leading.source, ahead, behind);
}

template <class T, DiracForm kForm>
void measure(const Kick<T>& kick, const T* mass, PatchSums& sums) {
  MeasureUpdate<T, kForm> update(kick, mass);
  for_each_vector<kForm.reals()>(kick.source, update);
  update.add_to(sums);
}

/// Numbers the forms: three dimensions, two kinds of mass, and staggered, naive or Wilson.
constexpr int kForms = 18;
constexpr DiracForm numbered_form(int number) {
  return {1 + number % 3, number / 3 % 2 == 1, number / 6 == 0, number / 6 == 2};
}

template <class T, int kNumber = 0>
DiracKernel<T> find_kernel(const DiracForm& form) {
  constexpr DiracForm kForm = numbered_form(kNumber);
  if constexpr (kNumber + 1 < kForms) {
    if (form != kForm) return find_kernel<T, kNumber + 1>(form);
  }
  DiracKernel<T> kernel{kick<T, kForm>, kick_with_current<T, kForm>, nullptr, measure<T, kForm>};
  if constexpr (Window<T, 1>::kSlides && kForm.reals() <= 4 && kForm.dims > 1) {
    kernel.kick_both = kick_both<T, kForm>;
  }
  return kernel;
}

DiracKernel<float> single_kernel(const DiracForm& form) { return find_kernel<float>(form); }
DiracKernel<double> double_kernel(const DiracForm& form) { return find_kernel<double>(form); }

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

HWY_EXPORT(single_kernel);
HWY_EXPORT(double_kernel);

template <>
DiracKernel<float> dirac_kernel(const DiracForm& form) {
  return HWY_DYNAMIC_DISPATCH(single_kernel)(form);
}

template <>
DiracKernel<double> dirac_kernel(const DiracForm& form) {
  return HWY_DYNAMIC_DISPATCH(double_kernel)(form);
}

}  // namespace diracsea
#endif
