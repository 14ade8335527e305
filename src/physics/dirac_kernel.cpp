#include "physics/dirac_kernel.hpp"

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/dirac_kernel.cpp"
#include <hwy/foreach_target.h>

#include "physics/dirac_kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

template <class T, DiracForm kForm, bool kWithCurrent>
struct Kick {
  using Terms = DiracTerms<T, kForm>;
  using Components = typename Terms::Components;

  Terms terms;
  const T* base;
  T* out;
  const T* mass;
  T* current;
  T weight;

  template <class Taps>
  HWY_INLINE void operator()(const Taps& taps) const {
    update(taps, typename Terms::EachComponent{});
  }

  template <class Taps, int... kRow>
  HWY_INLINE void update(const Taps& taps, std::integer_sequence<int, kRow...> rows) const {
    const Components before = Terms::load(taps, base, rows);
    const Components after{
        taps.without_padding(terms.template kicked<kRow>(taps, mass, before[kRow]))...};
    if constexpr (kWithCurrent) {
      const Components source = Terms::load(taps, taps.row.centre, rows);
      add_current<false>(taps, before, after, source);
      if constexpr (kForm.complex_mass) add_current<true>(taps, before, after, source);
    }
    (taps.store(after[kRow], out, kRow), ...);
  }

  template <bool kPseudo, class Taps>
  HWY_INLINE void add_current(const Taps& taps, const Components& before, const Components& after,
                              const Components& source) const {
    const auto ends = hn::Add(Terms::template bilinear<kPseudo>(before),
                              Terms::template bilinear<kPseudo>(after));
    const auto all =
        hn::MulAdd(hn::Set(Terms::kTag, 0.5), ends, Terms::template bilinear<kPseudo>(source));
    const auto scale = hn::Set(Terms::kTag, weight * Terms::template multiplicity<kPseudo>());
    taps.store(hn::MulAdd(scale, all, taps.load(current, kPseudo)), current, kPseudo);
  }
};

template <class T, DiracForm kForm>
struct Measure {
  using Terms = DiracTerms<T, kForm>;
  using V = typename Terms::V;

  Terms terms;
  const T* base;
  T* out;
  const T* kick_mass;
  const T* mass;
  V hopping = hn::Zero(Terms::kTag);
  std::array<V, 2> mass_term{hopping, hopping};
  std::array<V, 2> condensate{hopping, hopping};
  V overlap = hopping;
  V distance = hopping;

  template <class Taps>
  HWY_INLINE void operator()(const Taps& taps) {
    update(taps, typename Terms::EachComponent{});
  }

  template <class Taps, int... kRow>
  HWY_INLINE void update(const Taps& taps, std::integer_sequence<int, kRow...> rows) {
    const typename Terms::Components psi = Terms::load(taps, taps.row.centre, rows);
    add_condensate<false>(taps, psi);
    if constexpr (kForm.complex_mass) add_condensate<true>(taps, psi);
    (add_component<kRow>(taps, psi), ...);
  }

  template <bool kPseudo, class Taps>
  HWY_INLINE void add_condensate(const Taps& taps, const typename Terms::Components& psi) {
    const V density = terms.staggered(taps, Terms::template bilinear<kPseudo>(psi));
    condensate[kPseudo] = hn::Add(condensate[kPseudo], density);
    mass_term[kPseudo] = hn::MulAdd(taps.load(mass, kPseudo), density, mass_term[kPseudo]);
  }

  template <int kRow, class Taps>
  HWY_INLINE void add_component(const Taps& taps, const typename Terms::Components& psi) {
    const V hops = taps.without_padding(terms.template hopping<kRow>(taps));
    hopping = Terms::template add_energy<kRow>(psi, hops, hopping);
    if (out == nullptr) return;
    const V other = terms.template kicked<kRow>(taps, kick_mass, taps.load(base, kRow), hops);
    taps.store(other, out, kRow);
    if constexpr (!kForm.staggered) {
      overlap = hn::MulAdd(psi[kRow], other, overlap);
      distance = hn::MulAdd(hn::Sub(psi[kRow], other), hn::Sub(psi[kRow], other), distance);
    }
  }

  static HWY_INLINE double total(V lanes) {
    return hn::GetLane(hn::SumOfLanes(Terms::kTag, lanes));
  }

  HWY_INLINE void add_to(RowSums& sums) const {
    constexpr T kScalar = Terms::template multiplicity<false>();
    constexpr T kPseudo = Terms::template multiplicity<true>();
    V energy = hn::MulAdd(hn::Set(Terms::kTag, kScalar), mass_term[0], hopping);
    sums.scalar += kScalar * total(condensate[0]);
    if constexpr (kForm.complex_mass) {
      energy = hn::MulAdd(hn::Set(Terms::kTag, kPseudo), mass_term[1], energy);
      sums.pseudoscalar += kPseudo * total(condensate[1]);
    }
    sums.energy += total(energy);
    if constexpr (!kForm.staggered) {
      sums.overlap += total(overlap);
      sums.distance += total(distance);
    }
  }
};

template <class T, DiracForm kForm>
void kick(const KickRow<T>& row) {
  Kick<T, kForm, false> update{DiracTerms<T, kForm>(row), row.base, row.out, row.mass, nullptr, 0};
  for_each_vector(row.source, update);
}

template <class T, DiracForm kForm>
void kick_with_current(const KickRow<T>& row, T weight, T* current) {
  Kick<T, kForm, true> update{
      DiracTerms<T, kForm>(row), row.base, row.out, row.mass, current, weight};
  for_each_vector(row.source, update);
}

template <class T, DiracForm kForm>
void measure(const KickRow<T>& row, const T* mass, RowSums& sums) {
  Measure<T, kForm> update{DiracTerms<T, kForm>(row), row.base, row.out, row.mass, mass};
  for_each_vector(row.source, update);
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
  return {kick<T, kForm>, kick_with_current<T, kForm>, measure<T, kForm>};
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
