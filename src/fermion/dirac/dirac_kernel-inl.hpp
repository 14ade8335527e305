// The kicks and measurements of DiracKernel, built from an operator's terms. Highway includes this
// once for each instruction set. It is slow to compile, so each precision has a source file of its
// own.
#if defined(DIRACSEA_DIRAC_KERNEL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_DIRAC_KERNEL_INL
#undef DIRACSEA_DIRAC_KERNEL_INL
#else
#define DIRACSEA_DIRAC_KERNEL_INL
#endif

#include "fermion/dirac/dirac_terms-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

template <class T, DiracForm kForm>
class AddBilinears {
 public:
  HWY_INLINE AddBilinears(const Kick<T>& kick, Bilinears<T> bilinears)
      : bilinears_(bilinears), stride_(kick.mass_stride), ahead_(kick.ahead) {}

  template <class Neighbours>
  HWY_INLINE void operator()(const Neighbours& sites) const {
    sites.prefetch(sites.row.centre + ahead_);
    add(sites, Terms::load(sites, sites.row.centre, typename Terms::EachComponent{}));
  }

  template <class Neighbours>
  HWY_INLINE void add(const Neighbours& sites,
                      const typename DiracTerms<T, kForm>::Components& psi) const {
    add_one<false>(sites, psi);
    if constexpr (kForm.complex_mass) add_one<true>(sites, psi);
  }

  HWY_INLINE void next_row(Index /*stride*/) { bilinears_.sums += stride_; }
  HWY_INLINE const T* sums() const { return bilinears_.sums; }

 private:
  using Terms = DiracTerms<T, kForm>;

  template <bool kPseudo, class Neighbours>
  HWY_INLINE void add_one(const Neighbours& sites, const typename Terms::Components& psi) const {
    const T scale = bilinears_.weights[0] * Terms::template multiplicity<kPseudo>();
    sites.store(
        sites.load(bilinears_.sums, kPseudo) + scale * Terms::template bilinear<kPseudo>(psi),
        bilinears_.sums, kPseudo);
  }

  Bilinears<T> bilinears_;
  Index stride_;
  Index ahead_;
};

template <class T, DiracForm kForm, bool kBilinears>
class KickUpdate {
 public:
  static constexpr int kCount = kForm.reals();

  HWY_INLINE KickUpdate(const Kick<T>& kick, Bilinears<T> bilinears)
      : terms_(kick, kick.factor),
        bilinears_(kick, bilinears),
        base_(kick.base),
        out_(kick.out),
        mass_(kick.mass),
        mass_stride_(kick.mass_stride),
        ahead_(kick.ahead) {}

  template <class Neighbours>
  HWY_INLINE void operator()(const Neighbours& sites) const {
    update(sites, typename Terms::EachComponent{});
  }

  HWY_INLINE void next_row(Index stride) {
    terms_.next_row();
    base_ += stride;
    out_ += stride;
    mass_ += mass_stride_;
    if constexpr (kBilinears) bilinears_.next_row(stride);
  }

 private:
  using Terms = DiracTerms<T, kForm>;

  /// Among the many runs of memory that such an operator reads, the processor does not foresee
  /// those of the masses and the bilinears.
  template <class Neighbours>
  HWY_INLINE void prefetch_masses(const Neighbours& sites) const {
    for (int c = 0; c < kForm.mass_components(); ++c) {
      const Index two_rows_on = 2 * mass_stride_ + sites.row.at(sites.x, c);
      hwy::Prefetch(mass_ + two_rows_on);
      if constexpr (kBilinears) hwy::Prefetch(bilinears_.sums() + two_rows_on);
    }
  }

  template <class Neighbours, int... kRow>
  HWY_INLINE void update(const Neighbours& sites, std::integer_sequence<int, kRow...> rows) const {
    sites.prefetch(base_ + ahead_);
    typename Terms::Components psi = Terms::load(sites, base_, rows);
    if constexpr (kForm.dims == 3 && !kForm.staggered) prefetch_masses(sites);
    terms_.add_all(sites, mass_, psi);
    psi = {sites.without_padding(psi[kRow])...};
    if constexpr (kBilinears) bilinears_.add(sites, psi);
    (sites.store(psi[kRow], out_, kRow), ...);
  }

  Terms terms_;
  AddBilinears<T, kForm> bilinears_;
  const T* base_;
  T* out_;
  const T* mass_;
  Index mass_stride_;
  Index ahead_;
};

/// Kicks each field of a bundle in turn and adds its bilinear. It gives the same bits as
/// KickUpdate.
template <class T, DiracForm kForm>
class BundleUpdate {
 public:
  static constexpr int kCount = kBundle;

  HWY_INLINE BundleUpdate(const Kick<T>& kick, const Bilinears<T>& bilinears)
      : terms_(kick, kick.factor),
        weights_(bilinears.weights.data()),
        sums_(bilinears.sums),
        out_(kick.out),
        mass_(kick.mass),
        mass_stride_(kick.mass_stride),
        ahead_(kick.ahead - kick.source.row_stride),
        distance_(HWY_MIN(kick.source.pitch, kPrefetchSites)) {}

  template <class Neighbours>
  HWY_INLINE void operator()(const Neighbours& sites) const {
    sites.prefetch_each(out_ + ahead_, distance_);
    const auto mass = sites.load(mass_);
    auto sums = sites.load(sums_);
#pragma GCC unroll 8
    for (int field = 0; field < kBundle; ++field) {
      const auto psi =
          sites.without_padding(terms_.plus_all(sites, field, mass, sites.load(out_, field)));
      sums += weights_[field] * (psi * psi);
      sites.store(psi, out_, field);
    }
    sites.store(sums, sums_);
  }

  HWY_INLINE void next_row(Index stride) {
    terms_.next_row();
    out_ += stride;
    mass_ += mass_stride_;
    sums_ += mass_stride_;
  }

 private:
  static constexpr Index kPrefetchSites = 768 / sizeof(T);

  DiracTerms<T, kForm> terms_;
  const T* weights_;
  T* sums_;
  T* out_;  // it kicks in place
  const T* mass_;
  Index mass_stride_;
  Index ahead_;     // in whole rows
  Index distance_;  // and in sites, which stand for the kick's last row ahead
};

/// Adds up PatchSums. It visits each vector of sites twice: first with the neighbours of q, then
/// with those of p. H is symmetric, so p.H(p ahead) = (p ahead).H p, and H is applied only to the
/// stored halves.
template <class T, DiracForm kForm>
class Measurement {
 public:
  HWY_INLINE Measurement(const Kick<T>& kick, Densities<T> densities)
      : terms_(kick, 1),
        densities_(densities),
        mass_(kick.mass),
        mass_stride_(kick.mass_stride),
        ahead_(kick.ahead),
        factor_(kick.factor) {}

  template <bool kIsP>
  struct Pass {
    Measurement& whole;

    template <class Neighbours>
    HWY_INLINE void operator()(const Neighbours& sites) const {
      sites.prefetch(sites.row.centre + whole.ahead_);
      whole.template take<kIsP>(sites, typename Terms::EachComponent{});
    }
    HWY_INLINE void next_row(Index /*stride*/) const {
      if constexpr (kIsP) whole.next_row();
    }
  };

  HWY_INLINE void add_to(PatchSums& sums) const {
    sums.energy += sum_of_lanes(energy_);
    sums.scalar += sum_of_lanes(condensate_[0]);
    sums.mass_term += sum_of_lanes(mass_term_);
    if constexpr (kForm.complex_mass) sums.pseudoscalar += sum_of_lanes(condensate_[1]);
    if constexpr (!kForm.staggered) sums.overlap += sum_of_lanes(overlap_);
  }

 private:
  using Terms = DiracTerms<T, kForm>;
  using V = typename Terms::V;
  using Components = typename Terms::Components;

  HWY_INLINE void next_row() {
    terms_.next_row();
    mass_ += mass_stride_;
    densities_.sums += densities_.stride;
  }

  template <bool kIsP, class Neighbours, int... kRow>
  HWY_INLINE void take(const Neighbours& sites, std::integer_sequence<int, kRow...> /*rows*/) {
    Components generated{(static_cast<void>(kRow), V(0))...};
    const Components psi = terms_.add_all(sites, mass_, generated);
    generated = {sites.without_padding(generated[kRow])...};
    if constexpr (kIsP) {
      const Components p{(psi[kRow] + factor_ * of_q_[kRow])...};
      const Components ahead{(p[kRow] + factor_ * of_q_[kRow])...};
      add(sites, 0, Terms::energy(q_, of_q_) + Terms::energy(ahead, generated), energy_);
      const Components half_kick{(factor_ * of_q_[kRow])...};
      add_condensate<false>(sites, p, half_kick);
      if constexpr (kForm.complex_mass) add_condensate<true>(sites, p, half_kick);
      if constexpr (!kForm.staggered) ((overlap_ += q_[kRow] * p[kRow]), ...);
    } else {
      q_ = psi;
      of_q_ = generated;
    }
  }

  /// As in the force on phi, p's bilinear is the mean of its values half a kick before and after.
  template <bool kPseudo, class Neighbours>
  HWY_INLINE void add_condensate(const Neighbours& sites, const Components& p,
                                 const Components& half_kick) {
    const V of_p =
        Terms::template bilinear<kPseudo>(p) + Terms::template bilinear<kPseudo>(half_kick);
    V density = terms_.on_site(sites) * (Terms::template bilinear<kPseudo>(q_) + of_p);
    if constexpr (Terms::template multiplicity<kPseudo>() == 2) density += density;
    add(sites, kPseudo ? 2 : 1, density, condensate_[kPseudo]);
    mass_term_ += sites.load(mass_, kPseudo) * density;
  }

  template <class Neighbours>
  HWY_INLINE void add(const Neighbours& sites, int component, V density, V& sum) const {
    sum += density;
    if (densities_.stride == 0) return;
    sites.store(sites.load(densities_.sums, component) + densities_.weight * density,
                densities_.sums, component);
  }

  Terms terms_;
  Densities<T> densities_;
  const T* mass_;
  Index mass_stride_;
  Index ahead_;
  V factor_;
  Components q_;
  Components of_q_;  // 2 dx G q
  V energy_ = V(0);
  std::array<V, 2> condensate_{energy_, energy_};
  V mass_term_ = energy_;
  V overlap_ = energy_;
};

template <class T, DiracForm kForm>
void kick(const Kick<T>& kick) {
  KickUpdate<T, kForm, false> update(kick, {});
  walk_through<kForm.reals()>(kick.source, update);
}

template <class T, class Update>
void kick_with_bilinears(const Kick<T>& kick, Bilinears<T> bilinears) {
  Update update(kick, bilinears);
  walk_through<Update::kCount>(kick.source, update);
}

template <class T, class Update>
void kick_both(const Kick<T>& leading, Bilinears<T> leading_bilinears, const Kick<T>& trailing,
               Bilinears<T> trailing_bilinears) {
  Update first(leading, leading_bilinears);
  Update second(trailing, trailing_bilinears);
  Walk<Update::kCount, T, Update> ahead(leading.source, first);
  Walk<Update::kCount, T, Update> behind(trailing.source, second);
  walk_in_step(leading.source, ahead, behind);
}

template <class T, DiracForm kForm>
void add_bilinears(const Kick<T>& kick, Bilinears<T> bilinears) {
  AddBilinears<T, kForm> update(kick, bilinears);
  walk_through<kForm.reals()>(kick.source, update);
}

template <class T, DiracForm kForm>
void measure(const Kick<T>& kick, const Stencil<T>& p, Densities<T> densities, PatchSums& sums) {
  Measurement<T, kForm> whole(kick, densities);
  typename Measurement<T, kForm>::template Pass<false> first{whole};
  typename Measurement<T, kForm>::template Pass<true> second{whole};
  Walk<kForm.reals(), T, decltype(first)> over_q(kick.source, first);
  Walk<kForm.reals(), T, decltype(second)> over_p(p, second);
  walk_in_step(kick.source, over_q, over_p);
  whole.add_to(sums);
}

/// Numbers the forms: three dimensions, two kinds of mass, and staggered, naive or Wilson.
constexpr int kForms = 18;
constexpr DiracForm numbered_form(int number) {
  return {1 + number % 3, number / 3 % 2 == 1, number / 6 == 0, number / 6 == 2};
}

template <class T, DiracForm kForm, class Update>
DiracKernel<T> kernel_with() {
  DiracKernel<T> kernel{kick<T, kForm>, kick_with_bilinears<T, Update>, nullptr,
                        add_bilinears<T, kForm>, measure<T, kForm>};
  if constexpr (Window<T, 1>::kSlides && Update::kCount <= 4 && kForm.dims > 1) {
    kernel.kick_both = kick_both<T, Update>;
  }
  return kernel;
}

template <class T, int kNumber = 0>
DiracKernel<T> find_kernel(const DiracForm& form, bool bundles) {
  constexpr DiracForm kForm = numbered_form(kNumber);
  if constexpr (kNumber + 1 < kForms) {
    if (form != kForm) return find_kernel<T, kNumber + 1>(form, bundles);
  }
  if constexpr (can_bundle(kForm)) {
    if (bundles) return kernel_with<T, kForm, BundleUpdate<T, kForm>>();
  }
  return kernel_with<T, kForm, KickUpdate<T, kForm, true>>();
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
