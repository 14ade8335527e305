#include "fermion/ensemble.hpp"

#include <algorithm>
#include <cstring>
#include <optional>

#include "base/timing.hpp"
#include "fermion/dirac/dirac_operator.hpp"

namespace diracsea {
namespace {

/// All members cross this much of the masses and currents before the next, so those stay cached.
constexpr Index kStretchBytes = Index{2} << 20;

/// Each field is two halves that drive each other: dq/dt = G p, and dp/dt = -G q in the staggered
/// form or +G q for the full operator.
template <class T>
class SplitEnsemble final : public Ensemble {
 public:
  SplitEnsemble(const ProcessGrid& grid, const EnsemblePlan& plan, const FermionModel& model)
      : Ensemble(grid, plan, model),
        grid_(grid),
        form_(plan.form),
        operator_(grid, form_, model),
        q_(grid, form_.reals(), local().count(), model.boundary),
        p_(grid, form_.reals(), local().count(), model.boundary),
        settled_p_(grid, form_.reals(), 1, model.boundary),
        mass_(operator_.new_mass()),
        other_mass_(operator_.new_mass()),
        current_(operator_.new_mass()),
        sweep_(grid, q_.shape(), model.back_reaction && operator_.kernel.kick_both != nullptr) {
    if (model.back_reaction && grid.ensemble().size() > 1) summed_current_ = operator_.new_mass();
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

  void set_member(Index member, const Spinor& psi) override {
    const int count = form_.components();
    for (int real = 0; real < form_.reals(); ++real) {
      const double* for_q = parts_of(psi[real % count]) + real / count;
      const double* for_p = form_.staggered ? for_q + 1 : for_q;
      q_.fill(member - local().begin, real, [for_q](Index site) { return for_q[2 * site]; });
      p_.fill(member - local().begin, real, [for_p](Index site) { return for_p[2 * site]; });
    }
  }

  void members_changed() override { q_.exchange(); }

  void owe(double owed, const std::array<Field, 2>& phi) override {
    owed_ = owed;
    operator_.set_mass(phi, mass_);
  }

  void advance(double step, const RowArray<double>& phi) override {
    const Timed timed(Task::kKernel);
    update_masses(step, phi);
    kick_members(step);
    owed_ = step / 2;
    if (summed_current_) {
      current_sum_.start(grid_.ensemble(), current_.values(), summed_current_->row(0, 0, 0));
    }
  }

  void add_force(double scale, RowArray<double>& pi) override {
    current_sum_.finish();
    const double halves = form_.staggered ? 1 : 2;
    const double factor = -scale * model().coupling * model().multiplicity(form_.dims) *
                          form_.copies() / (halves * grid_.geometry().cell_volume());
    const double identity = form_.reals() == 1 ? plan().identity_weight : 0;
    const RowArray<T>& total = summed_current_ ? *summed_current_ : current_;
    const RowShape& shape = total.shape();
    const Index length = shape.length();
    shape.each_row([&](Index plane, Index row) {
      const Coord first{shape.origin[0] + plane, shape.origin[1] + row, shape.origin[2]};
      const double on_even = form_.staggered ? staggered_sign(first) * factor : factor;
      const double on_odd = form_.staggered ? -on_even : on_even;
      for (int c = 0; c < shape.components; ++c) {
        const T* current = total.row(0, plane, row) + c * shape.pitch;
        double* velocity = pi.row(0, plane, row) + c * pi.shape().pitch;
        Index x = 0;
        for (; x + 1 < length; x += 2) {
          velocity[x] += on_even * (current[x] + identity);
          velocity[x + 1] += on_odd * (current[x + 1] + identity);
        }
        if (x < length) velocity[x] += on_even * (current[x] + identity);
        std::fill_n(current_.row(0, plane, row) + c * shape.pitch, length, 0);
      }
    });
  }

  std::vector<MemberSums> sums(const std::array<Field, 2>& phi) const override {
    operator_.set_mass(phi, other_mass_);
    const double half = form_.staggered ? 1 : 0.5;
    std::vector<MemberSums> all;
    for (Index member = 0; member < local().count(); ++member) {
      PatchSums sums;
      settle(member, [&](const Kick<T>& kick, const Patch& patch) {
        operator_.kernel.measure(kick, other_mass_.row(0, patch.plane, patch.rows.begin), sums);
      });
      settled_p_.exchange();
      for (const Patch& patch : sweep_.whole()) {
        const Kick<T> none = operator_.aim(0, settled_p_, 0, other_mass_, nullptr, patch);
        operator_.kernel.measure(none, none.mass, sums);
      }
      all.push_back({half * sums.energy / (2 * grid_.geometry().spacing), half * sums.scalar,
                     half * sums.pseudoscalar, sums.overlap, sums.distance / 4});
    }
    return all;
  }

  void visit(Part part, const std::function<void(Index, Spinor&)>& visitor) const override {
    Spinor psi = new_spinor(form_, grid_.block());
    const int count = form_.components();
    const double sign = part == Part::kField ? 1 : -1;
    for (Index member = 0; member < local().count(); ++member) {
      settle(member, [&](const Kick<T>& kick, const Patch&) { operator_.kernel.kick(kick); });
      for (int real = 0; real < form_.reals(); ++real) {
        double* values = parts_of(psi[real % count]) + real / count;
        q_.read(member, real, [=](Index site, double q) { values[2 * site] = q; });
        if (form_.staggered) {
          settled_p_.read(0, real, [=](Index site, double p) { values[2 * site + 1] = p; });
        } else {
          settled_p_.read(0, real, [=](Index site, double p) {
            values[2 * site] = (values[2 * site] + sign * p) / 2;
          });
        }
      }
      visitor(local().begin + member, psi);
    }
  }

 private:
  double for_p(double time) const { return form_.staggered ? -time : time; }

  /// The owed kick of p and the step's first one merge into one, with their mean mass.
  void update_masses(double step, const RowArray<double>& phi) {
    const Index length = phi.shape().length();
    const auto new_share = static_cast<T>(step / (2 * owed_ + step));
    for (int c = 0; c < form_.mass_components(); ++c) {
      const auto mass_of = operator_.mass_of_field(c);
      phi.shape().each_row([&](Index plane, Index row) {
        const double* field = phi.row(0, plane, row) + c * phi.shape().pitch;
        T* mass = mass_.row(0, plane, row) + c * mass_.shape().pitch;
        T* mean = other_mass_.row(0, plane, row) + c * mass_.shape().pitch;
        for (Index x = 0; x < length; ++x) {
          const T now = mass_of(field[x]);
          mean[x] = mass[x] + new_share * (now - mass[x]);
          mass[x] = now;
        }
      });
    }
  }

  Kick<T> aim_at_p(Index member, const Patch& patch, double step, Index ahead) {
    Kick<T> kick = operator_.aim(for_p(owed_ + step / 2), q_, member, other_mass_,
                                 p_.row(member, 0, 0), patch);
    kick.ahead = ahead;
    return kick;
  }

  Kick<T> aim_at_q(Index member, const Patch& patch, double step, Index ahead) {
    Kick<T> kick = operator_.aim(step, p_, member, mass_, q_.row(member, 0, 0), patch);
    kick.ahead = ahead + 2 * sweep_.lag();
    return kick;
  }

  T* current_at(const Patch& patch) { return current_.row(0, patch.plane, patch.rows.begin); }

  void kick_p(Index member, const Patch& patch, double step) {
    operator_.kernel.kick(aim_at_p(member, patch, step, sweep_.ahead()));
  }

  void kick_q(Index member, const Patch& patch, double step) {
    const Kick<T> kick = aim_at_q(member, patch, step, sweep_.ahead());
    if (model().back_reaction) {
      operator_.kernel.kick_with_current(kick, static_cast<T>(weights[member]), current_at(patch));
    } else {
      operator_.kernel.kick(kick);
    }
  }

  /// Makes the interior's moves that begin in `part`.
  void make_moves(Index member, Range part, double step) {
    const std::vector<Sweep::Move>& moves = sweep_.interior();
    for (Index i = part.begin; i < part.end; ++i) {
      const auto& [patch, leads, is_paired] = moves[i];
      if (is_paired) {
        const Patch& behind = moves[i + 1].patch;
        operator_.kernel.kick_both(aim_at_p(member, patch, step, sweep_.paired_ahead()),
                                   aim_at_q(member, behind, step, sweep_.paired_ahead()),
                                   static_cast<T>(weights[member]), current_at(behind));
      } else if (leads) {
        kick_p(member, patch, step);
      } else if (!moves[i - 1].is_paired) {
        kick_q(member, patch, step);
      }
    }
  }

  void kick_members(double step) {
    const auto kick_shell = [&](auto kick, HaloArray<T>& source, HaloArray<T>& target) {
      if (sweep_.shell().empty()) return;
      source.receive();
      for (Index member = 0; member < local().count(); ++member) {
        for (const Patch& patch : sweep_.shell()) (this->*kick)(member, patch, step);
        target.pack(member);
      }
      target.send();
    };

    kick_shell(&SplitEnsemble::kick_p, q_, p_);
    const std::span<const Sweep::Move> moves = sweep_.interior();
    const auto bytes = static_cast<Index>(3 * mass_.values().size_bytes());
    const Index stretches = std::min<Index>(1 + bytes / kStretchBytes, 1 + std::ssize(moves) / 32);
    for (Index stretch = 0; stretch < stretches; ++stretch) {
      const Range part = share_of(std::ssize(moves), stretches, stretch);
      for (Index member = 0; member < local().count(); ++member) {
        make_moves(member, part, step);
        p_.progress();
      }
    }
    kick_shell(&SplitEnsemble::kick_q, p_, q_);
  }

  /// Has `apply` write a member's p, with the owed kick paid, into `settled_p_`.
  template <class Apply>
  void settle(Index member, Apply&& apply) const {
    q_.receive();
    for (const Patch& patch : sweep_.whole()) {
      Kick<T> kick = operator_.aim(for_p(owed_), q_, member, mass_, settled_p_.row(0, 0, 0), patch);
      kick.base = p_.row(member, patch.plane, patch.rows.begin);
      kick.ahead = sweep_.ahead();
      apply(kick, patch);
    }
  }

  const ProcessGrid& grid_;
  DiracForm form_;
  DiracOperator<T> operator_;
  HaloArray<T> q_;
  HaloArray<T> p_;
  mutable HaloArray<T> settled_p_;
  double owed_ = 0;
  RowArray<T> mass_;                // of the last step
  mutable RowArray<T> other_mass_;  // of the kick or the measurement under way
  RowArray<T> current_;
  std::optional<RowArray<T>> summed_current_;  // where the ensemble is split
  PendingSum current_sum_;
  Sweep sweep_;
};

template <class T>
double split_ensemble_bytes(const Geometry& geometry, const Layout& layout,
                            const EnsemblePlan& plan) {
  const Index members = share_of(plan.members, layout.ensemble, 0).count();
  const int copies_of_current = layout.ensemble > 1 ? 3 : 1;  // the sum, and MPI's own
  return HaloArray<T>::bytes(geometry, layout, plan.form.reals(), 2 * members + 1) +
         HaloArray<T>::bytes(geometry, layout, plan.form.mass_components(), 2 + copies_of_current);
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
