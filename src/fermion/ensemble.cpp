#include "fermion/ensemble.hpp"

#include <algorithm>
#include <cstring>
#include <optional>

#include "base/timing.hpp"
#include "fermion/member_copy.hpp"
#include "fermion/square_sums.hpp"

namespace diracsea {
namespace {

/// All members cross this much of the masses and squares before the next, so those stay cached.
constexpr Index kStretchBytes = Index{2} << 20;

/// How many members the pass kicks at once; see kBundle. That pays while a bundle's rows in use fit
/// the first cache. The ranks of a domain agree on it, and it has no bearing on the bits.
Index bundle_size(const ProcessGrid& grid, const EnsemblePlan& plan, const FermionModel& model) {
  constexpr Index kLongestRowBytes = 2 << 10;
  const Index length = grid.layout().block(grid.geometry(), 0).extent[plan.form.dims - 1];
  const bool pays = can_bundle(plan.form) && model.back_reaction &&
                    length * plan.bytes_per_real <= kLongestRowBytes;
  return pays && grid.members(plan.members).count() % kBundle == 0 ? kBundle : 1;
}

template <class T>
class SplitEnsemble final : public Ensemble {
 public:
  SplitEnsemble(const ProcessGrid& grid, const EnsemblePlan& plan, const FermionModel& model)
      : Ensemble(grid, plan, model),
        grid_(grid),
        form_(plan.form),
        bundle_(bundle_size(grid, plan, model)),
        dirac_(grid, form_, model, bundle_ > 1),
        q_(grid, bundle_ * form_.reals(), local().count() / bundle_, model.boundary),
        p_(grid, bundle_ * form_.reals(), local().count() / bundle_, model.boundary),
        masses_{dirac_.new_mass(), dirac_.new_mass()},
        sweep_(grid, q_.shape(), model.back_reaction && dirac_.kernel.kick_both != nullptr),
        copy_(grid, form_, model.boundary, dirac_, masses_[0]) {
    if (model.back_reaction) squares_.emplace(grid, form_);
    if (plan.checks_noise) even_squares_.emplace(grid, form_);
  }

  void export_member(Index member, std::span<std::byte> bytes) const override {
    const auto [bundle, first] = place_of(member - local().begin);
    for (int real = 0; real < 2 * form_.reals(); ++real) {
      std::byte* values = &bytes[real * grid_.block().sites() * sizeof(T)];
      (real < form_.reals() ? q_ : p_)
          .read(bundle, first + real % form_.reals(), [values](Index site, T value) {
            std::memcpy(values + site * sizeof(T), &value, sizeof(T));
          });
    }
  }

  void import_member(Index member, std::span<const std::byte> bytes) override {
    const auto [bundle, first] = place_of(member - local().begin);
    for (int real = 0; real < 2 * form_.reals(); ++real) {
      const std::byte* values = &bytes[real * grid_.block().sites() * sizeof(T)];
      (real < form_.reals() ? q_ : p_)
          .fill(bundle, first + real % form_.reals(), [values](Index site) {
            T value;
            std::memcpy(&value, values + site * sizeof(T), sizeof(T));
            return value;
          });
    }
  }

  void members_changed() override {
    q_.exchange();
    p_.exchange();
    if (squares_) sum_squares(*squares_, 1);
    if (even_squares_) sum_squares(*even_squares_, 2);
  }

  void set_masses(Half half, Index plane, Index row, ConstRowOf masses) override {
    RowArray<T>& target = masses_[number_of(half)];
    const RowShape& shape = target.shape();
    for (int c = 0; c < shape.components; ++c) {
      dirac_.convert_masses(masses[c], shape.length(), c,
                            target.row(0, plane, row) + c * shape.pitch);
    }
  }

  void kick(double time_of_q, double time_of_p) override {
    const Timed timed(Task::kKernel);
    times_ = {form_.staggered ? -time_of_q : time_of_q, time_of_p};
    if (squares_) squares_->clear();
    kick_shell(Half::kP);
    const auto moves = std::ssize(sweep_.interior());
    const auto bytes = static_cast<Index>(4 * masses_[0].values().size_bytes());
    const Index stretches = std::min<Index>(1 + bytes / kStretchBytes, 1 + moves / 32);
    for (Index stretch = 0; stretch < stretches; ++stretch) {
      for (Index bundle = 0; bundle < q_.members(); ++bundle) {
        make_moves(bundle, share_of(moves, stretches, stretch));
        p_.progress();
      }
    }
    kick_shell(Half::kQ);
    if (squares_) squares_->sum_over_shares();
    // A pass of its own, so that the whole sum keeps its order and the trajectory its bits.
    if (even_squares_) sum_squares(*even_squares_, 2);
  }

  void get_squares(Half half, bool noise, Index plane, Index row, double scale,
                   RowOf out) const override {
    const RowShape& shape = q_.shape();
    const Coord first{shape.origin[0] + plane, shape.origin[1] + row, shape.origin[2]};
    const double on_even = form_.staggered ? staggered_sign(first) * scale : scale / 2;
    const double on_odd = form_.staggered ? -on_even : on_even;
    const Index length = shape.length();
    for (int c = 0; c < form_.mass_components(); ++c) {
      const T* all = squares_.value().row(half, plane, row, c);
      double* values = out[c];
      Index x = 0;
      for (; x + 1 < length; x += 2) {
        values[x] = on_even * all[x];
        values[x + 1] = on_odd * all[x + 1];
      }
      if (x < length) values[x] = on_even * all[x];
      if (!noise) continue;
      const Index samples = plan().members / 2;
      const Index evens = (samples + 1) / 2;
      const double enlarged = static_cast<double>(samples) / static_cast<double>(evens);
      const double to_error = 1 / std::sqrt(enlarged - 1);
      const T* even = even_squares_.value().row(half, plane, row, c);
      for (x = 0; x < length; ++x) {
        values[x] = to_error * ((x % 2 == 0 ? on_even : on_odd) * enlarged * even[x] - values[x]);
      }
    }
  }

  void set_levels(const TimeLevels& levels, double top) const override {
    levels_ = levels;
    copy_.set_levels(levels, top);
  }

  void set_member(Index member, ConstSpinorView psi) override {
    const int count = form_.components();
    for (int real = 0; real < form_.reals(); ++real) {
      const double* for_q = parts_of(psi[real % count]) + real / count;
      const double* for_p = form_.staggered ? for_q + 1 : for_q;
      copy_.q.fill(0, real, [for_q](Index site) { return for_q[2 * site]; });
      copy_.p.fill(0, real, [for_p](Index site) { return for_p[2 * site]; });
    }
    copy_.make_stored();
    put_back(member - local().begin);
  }

  void make_plain() override { change_all(&MemberCopy<T>::make_plain); }
  void make_stored() override { change_all(&MemberCopy<T>::make_stored); }

  std::vector<MemberSums> sums(std::vector<Field>* densities) const override {
    q_.receive();
    p_.receive();
    std::optional<RowArray<T>> local_sums;
    if (densities != nullptr) local_sums.emplace(grid_.block(), form_.dims, 3);
    const double half = form_.staggered ? 1 : 0.5;
    const double per_energy = half / (2 * grid_.geometry().spacing);
    std::vector<MemberSums> all;
    for (const PatchSums& sums : measure(local_sums ? &*local_sums : nullptr)) {
      all.push_back({per_energy * sums.energy, half * sums.scalar, half * sums.pseudoscalar,
                     per_energy * (sums.mass_term - dirac_.wilson_diagonal() * sums.scalar),
                     sums.overlap});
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
    const int count = form_.components();
    take_out(member - local().begin);
    copy_.make_plain();
    for (int real = 0; real < form_.reals(); ++real) {
      double* values = parts_of(psi[real % count]) + real / count;
      double* rest = doubler.empty() ? nullptr : parts_of(doubler[real % count]) + real / count;
      copy_.q.read(0, real, [=](Index site, double q) { values[2 * site] = q; });
      if (form_.staggered) {
        copy_.p.read(0, real, [=](Index site, double p) { values[2 * site + 1] = p; });
        continue;
      }
      copy_.p.read(0, real, [=](Index site, double p) {
        if (rest != nullptr) rest[2 * site] = (values[2 * site] - p) / 2;
        values[2 * site] = (values[2 * site] + p) / 2;
      });
    }
  }

 private:
  // From here on, members are numbered within this rank's share.

  /// A member's bundle, and its first component there.
  std::pair<Index, int> place_of(Index member) const {
    return {member / bundle_, static_cast<int>(member % bundle_) * form_.reals()};
  }

  std::span<const double> weights_of(Index bundle) const {
    return std::span(weights).subspan(bundle * bundle_, bundle_);
  }

  void take_out(Index member) const {
    q_.shape().each_row([&](Index plane, Index row) {
      const auto [bundle, first] = place_of(member);
      const Index pitch = q_.shape().pitch;
      std::copy_n(q_.row(bundle, plane, row) + first * pitch, form_.reals() * pitch,
                  copy_.q.row(0, plane, row));
      std::copy_n(p_.row(bundle, plane, row) + first * pitch, form_.reals() * pitch,
                  copy_.p.row(0, plane, row));
    });
  }

  void put_back(Index member) {
    q_.shape().each_row([&](Index plane, Index row) {
      const auto [bundle, first] = place_of(member);
      const Index pitch = q_.shape().pitch;
      std::copy_n(copy_.q.row(0, plane, row), form_.reals() * pitch,
                  q_.row(bundle, plane, row) + first * pitch);
      std::copy_n(copy_.p.row(0, plane, row), form_.reals() * pitch,
                  p_.row(bundle, plane, row) + first * pitch);
    });
  }

  void change_all(void (MemberCopy<T>::*change)()) {
    for (Index member = 0; member < local().count(); ++member) {
      take_out(member);
      (copy_.*change)();
      put_back(member);
    }
  }

  /// The kick that changes a patch of one half.
  Kick<T> kick_on(Half half, Index bundle, const Patch& patch, Index ahead) {
    const bool on_p = half == Half::kP;
    Kick<T> kick = dirac_.kick_of(times_[on_p ? 0 : 1], on_p ? q_ : p_, bundle,
                                  masses_[on_p ? 0 : 1], (on_p ? p_ : q_).row(bundle, 0, 0), patch);
    kick.ahead = on_p ? ahead : ahead + 2 * sweep_.lag();
    return kick;
  }

  void kick_patch(Half half, Index bundle, const Patch& patch) {
    const Kick<T> kick = kick_on(half, bundle, patch, sweep_.ahead());
    if (squares_) {
      dirac_.kernel.kick_and_square(kick, squares_->at(half, patch, weights_of(bundle)));
    } else {
      dirac_.kernel.kick(kick);
    }
  }

  /// Makes the interior's moves that begin in `part`. p leads, and q trails.
  void make_moves(Index bundle, Range part) {
    const std::vector<Sweep::Move>& moves = sweep_.interior();
    for (Index i = part.begin; i < part.end; ++i) {
      const auto& [patch, leads, is_paired] = moves[i];
      if (is_paired) {
        const Patch& behind = moves[i + 1].patch;
        dirac_.kernel.kick_both(kick_on(Half::kP, bundle, patch, sweep_.paired_ahead()),
                                squares_->at(Half::kP, patch, weights_of(bundle)),
                                kick_on(Half::kQ, bundle, behind, sweep_.paired_ahead()),
                                squares_->at(Half::kQ, behind, weights_of(bundle)));
      } else if (leads || !moves[i - 1].is_paired) {
        kick_patch(leads ? Half::kP : Half::kQ, bundle, patch);
      }
    }
  }

  /// Kicks a half on the sites next to other ranks, and sends its faces on their way.
  void kick_shell(Half half) {
    if (sweep_.shell().empty()) return;
    HaloArray<T>& target = half == Half::kP ? p_ : q_;
    (half == Half::kP ? q_ : p_).receive();
    for (Index bundle = 0; bundle < q_.members(); ++bundle) {
      for (const Patch& patch : sweep_.shell()) kick_patch(half, bundle, patch);
      target.pack(bundle);
    }
    target.send();
  }

  /// Over every `stride`th sample, of two members each.
  void sum_squares(SquareSums<T>& sums, Index stride) {
    sums.clear();
    for (Index bundle = 0; bundle < q_.members(); ++bundle) {
      for (const Half half : {Half::kQ, Half::kP}) {
        for (const Patch& patch : sweep_.whole()) {
          Kick<T> kick =
              dirac_.kick_of(0, half == Half::kQ ? q_ : p_, bundle, masses_[0], nullptr, patch);
          kick.ahead = sweep_.paired_ahead();
          for (Index member = bundle * bundle_; member < (bundle + 1) * bundle_; ++member) {
            if ((local().begin + member) / 2 % stride == 0) {
              dirac_.kernel.square(kick, sums.at(half, patch, {&weights[member], 1}));
            }
            kick.source = kick.source.of_component(form_.reals());
          }
        }
      }
    }
    sums.sum_over_shares();
  }

  /// For each member.
  std::vector<PatchSums> measure(RowArray<T>* densities) const {
    std::vector<PatchSums> sums(local().count());
    const auto add = [&](Range members, const HaloArray<T>& q, const HaloArray<T>& p, Index bundle,
                         double lag, const Sweep& sweep) {
      for (const Patch& patch : copy_.sweep().whole()) {
        Kick<T> kick = dirac_.kick_of(lag, q, bundle, masses_[0], nullptr, patch);
        kick.ahead = sweep.paired_ahead() + sweep.lag();
        Stencil<T> of_p = p.stencil(bundle, patch);
        for (Index member = members.begin; member < members.end; ++member) {
          Densities<T> target;
          if (densities != nullptr) {
            target = {densities->row(0, patch.plane, patch.rows.begin),
                      densities->shape().row_stride, static_cast<T>(weights[member])};
          }
          dirac_.kernel.measure(kick, of_p, target, sums[member]);
          kick.source = kick.source.of_component(form_.reals());
          of_p = of_p.of_component(form_.reals());
        }
      }
    };
    // Only a matched step conserves the form with a lagging p. Without it, p must first catch up.
    if (levels_.step != 0) {
      const double lag = form_.staggered ? -levels_.lag : levels_.lag;
      for (Index bundle = 0; bundle < q_.members(); ++bundle) {
        add({bundle * bundle_, (bundle + 1) * bundle_}, q_, p_, bundle, lag, sweep_);
      }
      return sums;
    }
    for (Index member = 0; member < local().count(); ++member) {
      take_out(member);
      copy_.make_plain();
      copy_.q.exchange();
      copy_.p.exchange();
      add({member, member + 1}, copy_.q, copy_.p, 0, 0, copy_.sweep());
    }
    return sums;
  }

  const ProcessGrid& grid_;
  DiracForm form_;
  Index bundle_;  // the members that make up one of q_ and of p_
  DiracOperator<T> dirac_;
  HaloArray<T> q_;
  HaloArray<T> p_;
  std::array<RowArray<T>, 2> masses_;  // in which q and p kick
  std::array<double, 2> times_{};      // of their kicks in this pass, with the sign of G
  Sweep sweep_;
  std::optional<SquareSums<T>> squares_;       // with back-reaction
  std::optional<SquareSums<T>> even_squares_;  // of the even samples, to check the noise
  mutable TimeLevels levels_;
  mutable MemberCopy<T> copy_;
};

template <class T>
double split_ensemble_bytes(const Geometry& geometry, const Layout& layout,
                            const EnsemblePlan& plan) {
  const Index members = share_of(plan.members, layout.ensemble, 0).count();
  const int copies_of_squares = layout.ensemble > 1 ? 3 : 1;  // the sum, and MPI's own
  const int mass_arrays = 2 + 2 * copies_of_squares * (plan.checks_noise ? 2 : 1);
  return HaloArray<T>::bytes(geometry, layout, plan.form.reals(), 2 * members + 4) +
         HaloArray<T>::bytes(geometry, layout, plan.form.mass_components(), mass_arrays);
}

}  // namespace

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
