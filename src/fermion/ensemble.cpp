#include "fermion/ensemble.hpp"

#include <algorithm>
#include <cstring>
#include <optional>

#include "base/timing.hpp"
#include "fermion/member_copy.hpp"

namespace diracsea {
namespace {

/// All members cross this much of the masses and squares before the next, so those stay cached.
constexpr Index kStretchBytes = Index{2} << 20;

constexpr Index number_of(Half half) { return half == Half::kQ ? 0 : 1; }

/// The weighted squares of q and of p at each site, as two members of one array.
template <class T>
class SquareSums {
 public:
  SquareSums(const ProcessGrid& grid, const DiracForm& form)
      : shares_(grid.ensemble()), own_(grid.block(), form.dims, form.mass_components(), 2) {
    if (shares_.size() > 1) all_.emplace(grid.block(), form.dims, form.mass_components(), 2);
  }

  void clear() { std::ranges::fill(own_.values(), 0); }
  Squares<T> at(Half half, const Patch& patch, double weight) {
    return {own_.row(number_of(half), patch.plane, patch.rows.begin), static_cast<T>(weight)};
  }
  void sum_over_shares() {
    if (all_) shares_.sum_into(own_.values(), all_->row(0, 0, 0));
  }
  const T* row(Half half, Index plane, Index row, int component) const {
    return (all_ ? *all_ : own_).row(number_of(half), plane, row) + component * own_.shape().pitch;
  }

 private:
  const Communicator& shares_;
  RowArray<T> own_;
  std::optional<RowArray<T>> all_;
};

template <class T>
class SplitEnsemble final : public Ensemble {
 public:
  SplitEnsemble(const ProcessGrid& grid, const EnsemblePlan& plan, const FermionModel& model)
      : Ensemble(grid, plan, model),
        grid_(grid),
        form_(plan.form),
        dirac_(grid, form_, model),
        q_(grid, form_.reals(), local().count(), model.boundary),
        p_(grid, form_.reals(), local().count(), model.boundary),
        masses_{dirac_.new_mass(), dirac_.new_mass()},
        sweep_(grid, q_.shape(), model.back_reaction && dirac_.kernel.kick_both != nullptr),
        copy_(grid, form_, model.boundary, dirac_, masses_[0], sweep_) {
    if (model.back_reaction) squares_.emplace(grid, form_);
    if (plan.checks_noise) even_squares_.emplace(grid, form_);
  }

  void export_member(Index member, std::span<std::byte> bytes) const override {
    for (int real = 0; real < 2 * form_.reals(); ++real) {
      std::byte* values = &bytes[real * grid_.block().sites() * sizeof(T)];
      (real < form_.reals() ? q_ : p_)
          .read(member - local().begin, real % form_.reals(), [values](Index site, T value) {
            std::memcpy(values + site * sizeof(T), &value, sizeof(T));
          });
    }
  }

  void import_member(Index member, std::span<const std::byte> bytes) override {
    for (int real = 0; real < 2 * form_.reals(); ++real) {
      const std::byte* values = &bytes[real * grid_.block().sites() * sizeof(T)];
      (real < form_.reals() ? q_ : p_)
          .fill(member - local().begin, real % form_.reals(), [values](Index site) {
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
      for (Index member = 0; member < local().count(); ++member) {
        make_moves(member, share_of(moves, stretches, stretch));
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

  void set_member(Index member, const Spinor& psi) override {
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
    for (Index member = 0; member < local().count(); ++member) {
      const PatchSums sums = measure(member, local_sums ? &*local_sums : nullptr);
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

  void visit(const Visitor& visitor, bool with_doubler, Index stride) const override {
    Spinor psi = new_spinor(form_, grid_.block());
    Spinor doubler = with_doubler && !form_.staggered ? psi : Spinor();
    const int count = form_.components();
    for (Index member = local().begin; member < local().end; ++member) {
      if (member % stride != 0) continue;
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
      visitor(member, psi, doubler);
    }
  }

 private:
  // From here on, members are numbered within this rank's share.

  void take_out(Index member) const {
    const Index count = q_.shape().member_stride;
    std::copy_n(q_.row(member, 0, 0), count, copy_.q.row(0, 0, 0));
    std::copy_n(p_.row(member, 0, 0), count, copy_.p.row(0, 0, 0));
  }

  void put_back(Index member) {
    std::ranges::copy(copy_.q.values(), q_.row(member, 0, 0));
    std::ranges::copy(copy_.p.values(), p_.row(member, 0, 0));
  }

  void change_all(void (MemberCopy<T>::*change)()) {
    for (Index member = 0; member < local().count(); ++member) {
      take_out(member);
      (copy_.*change)();
      put_back(member);
    }
  }

  /// The kick that changes a patch of one half.
  Kick<T> kick_on(Half half, Index member, const Patch& patch, Index ahead) {
    const bool on_p = half == Half::kP;
    Kick<T> kick = dirac_.kick_of(times_[on_p ? 0 : 1], on_p ? q_ : p_, member,
                                  masses_[on_p ? 0 : 1], (on_p ? p_ : q_).row(member, 0, 0), patch);
    kick.ahead = on_p ? ahead : ahead + 2 * sweep_.lag();
    return kick;
  }

  void kick_patch(Half half, Index member, const Patch& patch) {
    const Kick<T> kick = kick_on(half, member, patch, sweep_.ahead());
    if (squares_) {
      dirac_.kernel.kick_and_square(kick, squares_->at(half, patch, weights[member]));
    } else {
      dirac_.kernel.kick(kick);
    }
  }

  /// Makes the interior's moves that begin in `part`. p leads, and q trails.
  void make_moves(Index member, Range part) {
    const std::vector<Sweep::Move>& moves = sweep_.interior();
    for (Index i = part.begin; i < part.end; ++i) {
      const auto& [patch, leads, is_paired] = moves[i];
      if (is_paired) {
        const Patch& behind = moves[i + 1].patch;
        dirac_.kernel.kick_both(kick_on(Half::kP, member, patch, sweep_.paired_ahead()),
                                squares_->at(Half::kP, patch, weights[member]),
                                kick_on(Half::kQ, member, behind, sweep_.paired_ahead()),
                                squares_->at(Half::kQ, behind, weights[member]));
      } else if (leads || !moves[i - 1].is_paired) {
        kick_patch(leads ? Half::kP : Half::kQ, member, patch);
      }
    }
  }

  /// Kicks a half on the sites next to other ranks, and sends its faces on their way.
  void kick_shell(Half half) {
    if (sweep_.shell().empty()) return;
    HaloArray<T>& target = half == Half::kP ? p_ : q_;
    (half == Half::kP ? q_ : p_).receive();
    for (Index member = 0; member < local().count(); ++member) {
      for (const Patch& patch : sweep_.shell()) kick_patch(half, member, patch);
      target.pack(member);
    }
    target.send();
  }

  /// Over every `stride`th sample, of two members each.
  void sum_squares(SquareSums<T>& sums, Index stride) {
    sums.clear();
    for (Index member = 0; member < local().count(); ++member) {
      if ((local().begin + member) / 2 % stride != 0) continue;
      for (const Half half : {Half::kQ, Half::kP}) {
        for (const Patch& patch : sweep_.whole()) {
          dirac_.kernel.square(
              dirac_.kick_of(0, half == Half::kQ ? q_ : p_, member, masses_[0], nullptr, patch),
              sums.at(half, patch, weights[member]));
        }
      }
    }
    sums.sum_over_shares();
  }

  PatchSums measure(Index member, RowArray<T>* densities) const {
    // Only a matched step conserves the form with a lagging p. Without it, p must first catch up.
    const bool is_matched = levels_.step != 0;
    if (!is_matched) {
      take_out(member);
      copy_.make_plain();
      copy_.p.exchange();
    }
    const double lag = !is_matched ? 0 : form_.staggered ? -levels_.lag : levels_.lag;
    PatchSums sums;
    for (const Patch& patch : sweep_.whole()) {
      Kick<T> kick = dirac_.kick_of(lag, q_, member, masses_[0], nullptr, patch);
      kick.ahead = sweep_.paired_ahead() + sweep_.lag();
      Densities<T> target;
      if (densities != nullptr) {
        target = {densities->row(0, patch.plane, patch.rows.begin), densities->shape().row_stride,
                  static_cast<T>(weights[member])};
      }
      dirac_.kernel.measure(
          kick, is_matched ? p_.stencil(member, patch) : copy_.p.stencil(0, patch), target, sums);
    }
    return sums;
  }

  const ProcessGrid& grid_;
  DiracForm form_;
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
