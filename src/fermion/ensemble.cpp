#include "fermion/ensemble.hpp"

#include <algorithm>
#include <cstring>
#include <optional>
#include <utility>

#include "base/timing.hpp"
#include "fermion/bilinear_sums.hpp"
#include "fermion/link_products.hpp"
#include "fermion/member_copy.hpp"

namespace diracsea {
namespace {

/// The masses and the bilinears are shared by all members. To keep them in the cache, all members
/// are kicked on a stretch of the block with this many bytes of them before the next stretch
/// begins.
constexpr Index kStretchBytes = Index{2} << 20;

/// How many members the pass kicks at once; see kBundle. The ranks of a domain agree on it, and it
/// has no bearing on the bits.
Index bundle_size(const ProcessGrid& grid, const EnsemblePlan& plan, const FermionModel& model) {
  const bool pays = can_bundle(plan.form) && model.back_reaction;
  return pays && local_members(grid, plan).count() % kBundle == 0 ? kBundle : 1;
}

/// Wider bands read fewer rows twice. The full operator in three dimensions takes them while seven
/// patches still fit half of a second cache of 1 MB. This too has no bearing on the bits.
int band_widening(const DiracForm& form, const RowShape& shape) {
  constexpr Index kLongestRowBytes = 5 << 10;
  const bool fits = shape.row_stride * shape.value_bytes <= kLongestRowBytes;
  return form.dims == 3 && !form.staggered && !form.is_gauged() && fits ? 2 : 1;
}

/// The numbers of a site that all members use in a pass: the masses, bilinears and links of both
/// halves, and the link products of p.
int shared_reals(const DiracForm& form) {
  return 4 * form.mass_components() +
         (form.is_gauged() ? 2 * form.link_reals() + link_product_reals(form) : 0);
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

/// The ensemble in precision T, with the halves q and p of all members in two arrays.
template <class T>
class SplitEnsemble final : public Ensemble {
 public:
  SplitEnsemble(const ProcessGrid& grid, const EnsemblePlan& plan, const FermionModel& model)
      : Ensemble(grid, plan, model),
        grid_(grid),
        form_(plan.form),
        bundle_(bundle_size(grid, plan, model)),
        dirac_(grid, form_, model, bundle_ > 1),
        gamma_(energy_flip(form_, grid.geometry())),
        q_(new_half()),
        p_(new_half()),
        backgrounds_{dirac_.new_background(), dirac_.new_background()},
        sweep_(grid, q_->shape(), model.back_reaction && dirac_.kernel.kick_both != nullptr,
               band_widening(form_, q_->shape())),
        copy_(grid, form_, model.boundary, dirac_, backgrounds_[0]) {
    if (model.back_reaction) bilinears_.emplace(grid, form_);
    if (plan.checks_noise) even_bilinears_.emplace(grid, form_);
    if (model.back_reaction && form_.is_gauged()) products_.emplace(grid, form_);
    if (plan.checks_noise && form_.is_gauged()) even_products_.emplace(grid, form_);
  }

  void export_field(Index field, std::span<std::byte> bytes) const override {
    const auto [bundle, first] = place_of(field - local_fields().begin);
    for (int real = 0; real < 2 * form_.reals(); ++real) {
      std::byte* values = &bytes[real * grid_.block().sites() * sizeof(T)];
      (real < form_.reals() ? *q_ : *p_)
          .read(bundle, first + real % form_.reals(), [values](Index site, T value) {
            std::memcpy(values + site * sizeof(T), &value, sizeof(T));
          });
    }
  }

  void import_field(Index field, std::span<const std::byte> bytes) override {
    const auto [bundle, first] = place_of(field - local_fields().begin);
    for (int real = 0; real < 2 * form_.reals(); ++real) {
      const std::byte* values = &bytes[real * grid_.block().sites() * sizeof(T)];
      (real < form_.reals() ? *q_ : *p_)
          .fill(bundle, first + real % form_.reals(), [values](Index site) {
            T value;
            std::memcpy(&value, values + site * sizeof(T), sizeof(T));
            return value;
          });
    }
  }

  void members_changed() override {
    physical_copy_of_.reset();
    q_->exchange();
    p_->exchange();
    if (bilinears_) sum_bilinears(*bilinears_, 1);
    if (even_bilinears_) sum_bilinears(*even_bilinears_, 2);
    if (products_) sum_products(*products_, Half::kQ, 1);
    if (even_products_) sum_products(*even_products_, Half::kQ, 2);
  }

  AnyStoredFields stored_fields() override {
    physical_copy_of_.reset();
    return StoredFields<T>{*q_, *p_, bundle_, dirac_, backgrounds_[0]};
  }

  void renew_bilinears_of_q(std::span<const Patch> patches) override {
    if (bilinears_) sum_bilinears(*bilinears_, 1, {Half::kQ}, patches);
    if (even_bilinears_) sum_bilinears(*even_bilinears_, 2, {Half::kQ}, patches);
  }

  void set_masses(Half source, Index plane, Index row, ConstRowOf masses) override {
    RowArray<T>& target = backgrounds_[number_of(source)].mass;
    const RowShape& shape = target.shape();
    for (int c = 0; c < shape.components; ++c) {
      dirac_.convert_masses(masses[c], shape.length(), c,
                            target.row(0, plane, row) + c * shape.pitch);
    }
  }

  void set_links(Half source, const LinkSource& links) override {
    backgrounds_[number_of(source)].links->set(links);
  }

  void kick(double time_of_q, double time_of_p) override {
    const Timed timed(Task::kKernel);
    physical_copy_of_.reset();
    times_ = {form_.staggered ? -time_of_q : time_of_q, time_of_p};
    if (bilinears_) bilinears_->clear();
    if (products_) products_->clear(Half::kP);
    kick_boundary(Half::kP);
    const auto moves = std::ssize(sweep_.interior());
    const Index stretches = stretches_of(moves, shared_reals(form_));
    for (Index stretch = 0; stretch < stretches; ++stretch) {
      for (Index bundle = 0; bundle < q_->members(); ++bundle) {
        make_moves(bundle, share_of(moves, stretches, stretch));
        p_->progress();
      }
    }
    kick_boundary(Half::kQ);
    if (bilinears_) bilinears_->sum_over_shares();
    if (products_) {
      products_->sum_over_shares(Half::kP);
      sum_products(*products_, Half::kQ, 1);
    }
    // The noise check takes a separate pass, so that switching it on changes no bit of the run.
    if (even_bilinears_) sum_bilinears(*even_bilinears_, 2);
    if (!even_products_) return;
    for (const Half half : {Half::kQ, Half::kP}) sum_products(*even_products_, half, 2);
  }

  void get_bilinears(Half source, bool noise, Index plane, Index row, double scale,
                     RowOf out) const override {
    const RowShape& shape = q_->shape();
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
      const auto [enlarged, to_error] = noise_scale(plan());
      const T* even = even_bilinears_.value().row(source, plane, row, c);
      for (x = 0; x < length; ++x) {
        values[x] = to_error * ((x % 2 == 0 ? on_even : on_odd) * enlarged * even[x] - values[x]);
      }
    }
  }

  void get_currents(Half source, bool noise, const GaugeCurrents& out) const override {
    const DiracLinks<T>& links = *backgrounds_[number_of(source)].links;
    products_.value().find_currents(source, links, 0, 1, out);
    if (!noise) return;
    const auto [enlarged, to_error] = noise_scale(plan());
    even_products_.value().find_currents(source, links, -to_error, to_error * enlarged, out);
  }

  void add_conserved_densities(std::span<const DensityTerm> terms,
                               RowArray<double>& densities) const override {
    q_->receive();
    physical_copy_of_.reset();
    for (Index field = 0; field < q_->members(); ++field) {
      for (const Patch& patch : sweep_.whole()) {
        Kick<T> kick =
            dirac_.kick_of(stored_.lag, *q_, field, backgrounds_[0], copy_.p.row(0, 0, 0), patch);
        kick.base = p_->row(field, patch.plane, patch.rows.begin);
        dirac_.kernel.kick(kick);
        add_density_terms(kick, terms, weights_of(field)[0], densities);
      }
    }
  }

  void set_stored_form(const StoredForm& stored, double top) const override {
    stored_ = stored;
    physical_copy_of_.reset();
    copy_.set_stored_form(stored, top);
  }

  void set_member(Index member, ConstSpinorView psi) override {
    const Index field = (member - local().begin) / members_in_field();
    physical_copy_of_.reset();
    if (is_v_of_pair(member)) {
      copy_out(field);
      copy_.add_to_doubler(gamma_.value(), psi);
    } else {
      copy_.set(psi);
    }
    copy_back(field);
  }

  void make_physical() override { change_all(&MemberCopy<T>::make_physical); }
  void make_stored() override { change_all(&MemberCopy<T>::make_stored); }

  std::vector<MemberSums> sums(std::vector<Field>* densities) const override {
    q_->receive();
    p_->receive();
    std::optional<RowArray<T>> local_sums;
    if (densities != nullptr) local_sums.emplace(grid_.block(), form_.dims, 3);
    const double half = form_.staggered ? 1 : 0.5;
    const double per_energy = half / (2 * grid_.geometry().spacing);
    std::vector<MemberSums> all;
    for (const PatchSums& sums : measure(local_sums ? &*local_sums : nullptr)) {
      all.push_back({per_energy * sums.energy, half * sums.scalar, half * sums.pseudoscalar,
                     per_energy * (sums.mass_term - dirac_.wilson_diagonal() * sums.scalar),
                     sums.overlap});
      if (is_packed()) all.emplace_back();
    }
    for (int c = 0; local_sums && c <= form_.mass_components(); ++c) {
      Field& density = densities->emplace_back(grid_.block().sites());
      local_sums->read(0, c, [&, factor = c == 0 ? per_energy : half](Index site, double sum) {
        density[site] = factor * sum;
      });
    }
    return all;
  }

  void get_member(Index member, SpinorView psi, SpinorView doubler) const override {
    const Index field = (member - local().begin) / members_in_field();
    if (!is_v_of_pair(member) || physical_copy_of_ != field) {
      copy_out(field);
      copy_.make_physical();
      physical_copy_of_ = field;
    }
    if (is_v_of_pair(member)) {
      copy_.get_doubler(gamma_, psi);
    } else {
      copy_.get(psi);
    }
    if (!doubler.empty()) copy_.get_doubler(std::nullopt, doubler);
  }

 private:
  bool is_v_of_pair(Index member) const { return is_packed() && member % 2 == 1; }

  std::unique_ptr<HaloArray<T>> new_half() const {
    return std::make_unique<HaloArray<T>>(grid_, bundle_ * form_.reals(),
                                          local_fields().count() / bundle_, model().boundary);
  }

  void allocate() override {
    q_.reset();
    p_.reset();
    q_ = new_half();
    p_ = new_half();
  }

  // From here on, stored fields are numbered within this rank's share.

  /// A field's bundle, and its first component there.
  std::pair<Index, int> place_of(Index field) const {
    return {field / bundle_, static_cast<int>(field % bundle_) * form_.reals()};
  }

  /// A packed pair has the weight of U. It is never in a bundle with others.
  std::span<const double> weights_of(Index bundle) const {
    return std::span(weights).subspan(bundle * bundle_ * members_in_field(), bundle_);
  }

  void copy_out(Index field) const {
    physical_copy_of_.reset();
    q_->shape().each_row([&](Index plane, Index row) {
      const auto [bundle, first] = place_of(field);
      const Index pitch = q_->shape().pitch;
      std::copy_n(q_->row(bundle, plane, row) + first * pitch, form_.reals() * pitch,
                  copy_.q.row(0, plane, row));
      std::copy_n(p_->row(bundle, plane, row) + first * pitch, form_.reals() * pitch,
                  copy_.p.row(0, plane, row));
    });
  }

  void copy_back(Index field) {
    q_->shape().each_row([&](Index plane, Index row) {
      const auto [bundle, first] = place_of(field);
      const Index pitch = q_->shape().pitch;
      std::copy_n(copy_.q.row(0, plane, row), form_.reals() * pitch,
                  q_->row(bundle, plane, row) + first * pitch);
      std::copy_n(copy_.p.row(0, plane, row), form_.reals() * pitch,
                  p_->row(bundle, plane, row) + first * pitch);
    });
  }

  void change_all(void (MemberCopy<T>::*change)()) {
    for (Index field = 0; field < local_fields().count(); ++field) {
      copy_out(field);
      (copy_.*change)();
      copy_back(field);
    }
  }

  /// The kick that changes `target` on one patch. The other half is its source.
  Kick<T> kick_on(Half target, Index bundle, const Patch& patch, Index ahead) {
    const bool on_p = target == Half::kP;
    Kick<T> kick =
        dirac_.kick_of(times_[on_p ? 0 : 1], on_p ? *q_ : *p_, bundle, backgrounds_[on_p ? 0 : 1],
                       (on_p ? *p_ : *q_).row(bundle, 0, 0), patch);
    kick.ahead = on_p ? ahead : ahead + 2 * sweep_.lag();
    return kick;
  }

  void kick_patch(Half target, Index bundle, const Patch& patch) {
    Kick<T> kick = kick_on(target, bundle, patch, sweep_.ahead());
    if (bilinears_) {
      dirac_.kernel.kick_with_bilinears(kick, bilinears_->at(target, patch, weights_of(bundle)));
    } else {
      dirac_.kernel.kick(kick);
    }
    if (!products_ || target == Half::kP) return;
    kick.ahead = 0;  // p is in the cache
    products_->add(Half::kP, kick, weights_of(bundle)[0]);
  }

  /// Into how many stretches to cut so many patches, if all members use `reals` numbers of a site.
  Index stretches_of(Index patches, int reals) const {
    const RowShape& shape = q_->shape();
    const Index bytes = reals * shape.member_stride / shape.components * shape.value_bytes;
    return std::min<Index>(1 + bytes / kStretchBytes, 1 + patches / (form_.is_gauged() ? 8 : 32));
  }

  /// Whether a stored field of this share belongs to a `stride`th sample.
  bool is_taken(Index field, Index stride) const {
    return (local().begin + field * members_in_field()) / plan().members_in_sample % stride == 0;
  }

  /// Sums the link products of one half over every `stride`th sample.
  void sum_products(LinkProducts<T>& sums, Half half, Index stride) {
    const HaloArray<T>& fields = half == Half::kQ ? *q_ : *p_;
    const std::vector<Patch>& patches = sweep_.whole();
    const Index stretches = stretches_of(std::ssize(patches), 4 * link_product_reals(form_));
    fields.receive();
    sums.clear(half);
    for (Index stretch = 0; stretch < stretches; ++stretch) {
      const Range part = share_of(std::ssize(patches), stretches, stretch);
      for (Index field = 0; field < fields.members(); ++field) {
        if (!is_taken(field, stride)) continue;
        for (Index i = part.begin; i < part.end; ++i) {
          Kick<T> kick = dirac_.kick_of(0, fields, field, backgrounds_[0], nullptr, patches[i]);
          kick.ahead = 2 * sweep_.lag();
          sums.add(half, kick, weights_of(field)[0]);
        }
      }
    }
    sums.sum_over_shares(half);
  }

  /// Does a part of the sweep over the interior, in which the kick of p runs ahead of that of q.
  void make_moves(Index bundle, Range part) {
    const std::vector<Sweep::Move>& moves = sweep_.interior();
    for (Index i = part.begin; i < part.end; ++i) {
      const auto& [patch, leads, is_paired] = moves[i];
      if (is_paired) {
        const Patch& behind = moves[i + 1].patch;
        dirac_.kernel.kick_both(kick_on(Half::kP, bundle, patch, sweep_.paired_ahead()),
                                bilinears_->at(Half::kP, patch, weights_of(bundle)),
                                kick_on(Half::kQ, bundle, behind, sweep_.paired_ahead()),
                                bilinears_->at(Half::kQ, behind, weights_of(bundle)));
      } else if (leads || !moves[i - 1].is_paired) {
        kick_patch(leads ? Half::kP : Half::kQ, bundle, patch);
      }
    }
  }

  /// Kicks `target` on the block's boundary sites, and starts to send them to the neighbours.
  void kick_boundary(Half target) {
    if (sweep_.boundary().empty()) return;
    HaloArray<T>& kicked = target == Half::kP ? *p_ : *q_;
    (target == Half::kP ? *q_ : *p_).receive();
    for (Index bundle = 0; bundle < q_->members(); ++bundle) {
      for (const Patch& patch : sweep_.boundary()) kick_patch(target, bundle, patch);
      kicked.pack(bundle);
    }
    kicked.send();
  }

  /// Sums the bilinears of both halves over every `stride`th sample.
  void sum_bilinears(BilinearSums<T>& sums, Index stride) {
    sum_bilinears(sums, stride, {Half::kQ, Half::kP}, sweep_.whole());
  }

  /// The same for some halves on some patches. All other sums are kept.
  void sum_bilinears(BilinearSums<T>& sums, Index stride, std::initializer_list<Half> halves,
                     std::span<const Patch> patches) {
    for (const Half half : halves) sums.clear(half, patches);
    for (Index bundle = 0; bundle < q_->members(); ++bundle) {
      for (const Half half : halves) {
        for (const Patch& patch : patches) {
          Kick<T> kick = dirac_.kick_of(0, half == Half::kQ ? *q_ : *p_, bundle, backgrounds_[0],
                                        nullptr, patch);
          kick.ahead = sweep_.paired_ahead();
          for (Index field = bundle * bundle_; field < (bundle + 1) * bundle_; ++field) {
            const Index member = field * members_in_field();
            if (is_taken(field, stride)) {
              dirac_.kernel.add_bilinears(kick, sums.at(half, patch, {&weights[member], 1}));
            }
            kick.source = kick.source.of_component(form_.reals());
          }
        }
      }
    }
    sums.sum_over_shares();
  }

  /// The sums of each field. `densities`, unless null, gains their weighted values at each site.
  std::vector<PatchSums> measure(RowArray<T>* densities) const {
    std::vector<PatchSums> sums(local_fields().count());
    const double passes = stored_.step == 0 ? 1 : 2;  // that add to the densities; see below
    const auto add = [&](Range fields, const HaloArray<T>& q, const HaloArray<T>& p, Index bundle,
                         double lag, const Sweep& sweep) {
      for (const Patch& patch : copy_.sweep().whole()) {
        Kick<T> kick = dirac_.kick_of(lag, q, bundle, backgrounds_[0], nullptr, patch);
        kick.ahead = (form_.dims == 2 ? sweep.ahead() : sweep.paired_ahead()) + sweep.lag();
        Stencil<T> of_p = p.stencil(bundle, patch);
        for (Index field = fields.begin; field < fields.end; ++field) {
          Densities<T> target;
          if (densities != nullptr) {
            target = {densities->row(0, patch.plane, patch.rows.begin),
                      densities->shape().row_stride,
                      static_cast<T>(weights[field * members_in_field()] / passes)};
          }
          dirac_.kernel.measure(kick, of_p, target, sums[field]);
          kick.source = kick.source.of_component(form_.reals());
          of_p = of_p.of_component(form_.reals());
        }
      }
    };
    // A matched step conserves q.Hq + p(t - lag).H p(t + lag), which needs the stored halves alone.
    const double lag = form_.staggered ? -stored_.lag : stored_.lag;
    if (stored_.step != 0 && densities == nullptr) {
      for (Index bundle = 0; bundle < q_->members(); ++bundle) {
        add({bundle * bundle_, (bundle + 1) * bundle_}, *q_, *p_, bundle, lag, sweep_);
      }
      return sums;
    }
    for (Index field = 0; field < local_fields().count(); ++field) {
      copy_out(field);
      const auto add_copy = [&](double its_lag) {
        copy_.q.exchange();
        copy_.p.exchange();
        add({field, field + 1}, copy_.q, copy_.p, 0, its_lag, copy_.sweep());
      };
      if (stored_.step == 0) {
        copy_.make_physical();
        add_copy(0);
        continue;
      }
      // At one site, it matters on which p the H acts: either choice is wrong at first order in the
      // step, by opposite amounts. So the densities take the mean of both.
      add_copy(lag);
      const PatchSums once = sums[field];
      copy_.kick_p(2 * stored_.lag);
      add_copy(-lag);
      sums[field] = once;
    }
    return sums;
  }

  const ProcessGrid& grid_;
  DiracForm form_;
  Index bundle_;  // the members that make up one of q_ and of p_
  DiracOperator<T> dirac_;
  std::optional<EnergyFlip> gamma_;
  std::unique_ptr<HaloArray<T>> q_;
  std::unique_ptr<HaloArray<T>> p_;
  std::array<DiracBackground<T>, 2> backgrounds_;  // with q as the source, and with p
  std::array<double, 2> times_{};  // the lengths of those two kicks, with the sign of G
  Sweep sweep_;
  std::optional<BilinearSums<T>> bilinears_;       // with back-reaction
  std::optional<BilinearSums<T>> even_bilinears_;  // of the even samples, to check the noise
  std::optional<LinkProducts<T>> products_;        // the same two, for the currents
  std::optional<LinkProducts<T>> even_products_;
  mutable StoredForm stored_;
  mutable MemberCopy<T> copy_;
  mutable std::optional<Index> physical_copy_of_;  // spares V the conversion that U has just had
};

template <class T>
double split_ensemble_bytes(const Geometry& geometry, const Layout& layout,
                            const EnsemblePlan& plan) {
  const Index fields = share_of(plan.stored_fields(), layout.ensemble, 0).count();
  const int copies_of_bilinears = layout.ensemble > 1 ? 3 : 1;  // the sum, and MPI's own
  const int mass_arrays = 2 + 2 * copies_of_bilinears * (plan.checks_noise ? 2 : 1);
  const RowShape products(layout.block(geometry, 0), geometry.dims, link_product_reals(plan.form),
                          sizeof(T));
  const double gauged = HaloArray<T>::bytes(geometry, layout, plan.form.link_reals(), 2) +
                        static_cast<double>((mass_arrays - 2) * products.member_stride) * sizeof(T);
  return (plan.form.is_gauged() ? gauged : 0) +
         HaloArray<T>::bytes(geometry, layout, plan.form.reals(), 2 * fields + 4) +
         HaloArray<T>::bytes(geometry, layout, plan.form.mass_components(), mass_arrays);
}

}  // namespace

void Ensemble::set_packed(bool is_packed) {
  if (std::exchange(is_packed_, is_packed) != is_packed) allocate();
}

void Ensemble::visit(const Visitor& visitor, bool with_doubler, Index stride) const {
  Spinor psi = new_spinor(plan_.form, block_);
  Spinor doubler = with_doubler && !plan_.form.staggered ? psi : Spinor();
  for (Index member = local_.begin; member < local_.end; ++member) {
    if (member % stride != 0) continue;
    get_member(member, psi, doubler);
    visitor(member, psi, doubler);
  }
}

std::unique_ptr<Ensemble> make_ensemble(const ProcessGrid& grid, const EnsemblePlan& plan,
                                        const FermionModel& model) {
  if (model.precision == Precision::kSingle) {
    return std::make_unique<SplitEnsemble<float>>(grid, plan, model);
  }
  return std::make_unique<SplitEnsemble<double>>(grid, plan, model);
}

double ensemble_bytes(const Geometry& geometry, const Layout& layout, const EnsemblePlan& plan) {
  return plan.bytes_per_real == sizeof(float)
             ? split_ensemble_bytes<float>(geometry, layout, plan)
             : split_ensemble_bytes<double>(geometry, layout, plan);
}

}  // namespace diracsea
