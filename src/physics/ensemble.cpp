#include "physics/ensemble.hpp"

#include <algorithm>
#include <cstring>

#include "base/timing.hpp"
#include "physics/dirac_operator.hpp"

namespace diracsea {
namespace {

/// All members cross a tile of planes before the next, so its masses and currents stay in the
/// cache.
constexpr Index kTileBytes = Index{2} << 20;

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
        sweep_(grid, q_.shape()) {}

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
    if (model().back_reaction) current_sum_.start(grid_.ensemble(), current_.values());
  }

  void add_force(double scale, RowArray<double>& pi) override {
    current_sum_.finish();
    const double halves = form_.staggered ? 1 : 2;
    const double factor = -scale * model().coupling * model().multiplicity(form_.dims) *
                          form_.copies() / (halves * grid_.geometry().cell_volume());
    const double identity = form_.reals() == 1 ? plan().identity_weight : 0;
    const RowShape& shape = current_.shape();
    sweep_.whole([&](const RowPart& part) {
      const Coord first{shape.origin[0] + part.plane, shape.origin[1] + part.row, shape.origin[2]};
      const double on_even = form_.staggered ? staggered_sign(first) * factor : factor;
      const double on_odd = form_.staggered ? -on_even : on_even;
      for (int c = 0; c < shape.components; ++c) {
        T* current = current_.row(0, part.plane, part.row) + c * shape.pitch;
        double* velocity = pi.row(0, part.plane, part.row) + c * pi.shape().pitch;
        Index x = 0;
        for (; x + 1 < part.end; x += 2) {
          velocity[x] += on_even * (current[x] + identity);
          velocity[x + 1] += on_odd * (current[x + 1] + identity);
        }
        if (x < part.end) velocity[x] += on_even * (current[x] + identity);
        std::fill_n(current, part.end, 0);
      }
    });
  }

  std::vector<MemberSums> sums(const std::array<Field, 2>& phi) const override {
    operator_.set_mass(phi, other_mass_);
    const double half = form_.staggered ? 1 : 0.5;
    std::vector<MemberSums> all;
    for (Index member = 0; member < local().count(); ++member) {
      RowSums sums;
      settle(member, [&](const KickRow<T>& row, const RowPart& part) {
        operator_.kernel.measure(row, other_mass_.row(0, part.plane, part.row), sums);
      });
      settled_p_.exchange();
      KickRow<T> row = operator_.kick_by(0);
      sweep_.whole([&](const RowPart& part) {
        Operator::aim(row, part, settled_p_, 0, other_mass_, nullptr);
        operator_.kernel.measure(row, row.mass, sums);
      });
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
      settle(member, [&](const KickRow<T>& row, const RowPart&) { operator_.kernel.kick(row); });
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
  using Operator = DiracOperator<T>;

  KickRow<T> p_kick(double time) const { return operator_.kick_by(form_.staggered ? -time : time); }

  /// The owed kick of p and the step's first one merge into one, with their mean mass.
  void update_masses(double step, const RowArray<double>& phi) {
    const auto new_share = static_cast<T>(step / (2 * owed_ + step));
    for (int c = 0; c < form_.mass_components(); ++c) {
      const auto mass_of = operator_.mass_of_field(c);
      sweep_.whole([&](const RowPart& part) {
        const double* field = phi.row(0, part.plane, part.row) + c * phi.shape().pitch;
        T* mass = mass_.row(0, part.plane, part.row) + c * mass_.shape().pitch;
        T* mean = other_mass_.row(0, part.plane, part.row) + c * mass_.shape().pitch;
        for (Index x = 0; x < part.end; ++x) {
          const T now = mass_of(field[x]);
          mean[x] = mass[x] + new_share * (now - mass[x]);
          mass[x] = now;
        }
      });
    }
  }

  void kick_members(double step) {
    KickRow<T> p_row = p_kick(owed_ + step / 2);
    KickRow<T> q_row = operator_.kick_by(step);
    Index member = 0;
    const auto kick_p = [&](const RowPart& part) {
      Operator::aim(p_row, part, q_, member, other_mass_, p_.row(member, 0, 0));
      operator_.kernel.kick(p_row);
    };
    const auto kick_q = [&, with_current = model().back_reaction](const RowPart& part) {
      Operator::aim(q_row, part, p_, member, mass_, q_.row(member, 0, 0));
      if (with_current) {
        operator_.kernel.kick_with_current(q_row, static_cast<T>(weights[member]),
                                           current_.row(0, part.plane, part.row));
      } else {
        operator_.kernel.kick(q_row);
      }
    };
    const auto kick_shell = [&](const auto& kick, HaloArray<T>& source, HaloArray<T>& target) {
      if (!sweep_.has_shell()) return;
      source.receive();
      for (member = 0; member < local().count(); ++member) {
        sweep_.shell(kick);
        target.pack(member);
      }
      target.send();
    };

    kick_shell(kick_p, q_, p_);
    const Range planes = sweep_.interior_planes();
    const Index plane_bytes = 3 * mass_.shape().plane_stride * static_cast<Index>(sizeof(T));
    const Index tiles = std::clamp<Index>(planes.count() * plane_bytes / kTileBytes, 1,
                                          std::max<Index>(planes.count() / 16, 1));
    for (Index tile = 0; tile < tiles; ++tile) {
      const Range part = share_of(planes.count(), tiles, tile);
      for (member = 0; member < local().count(); ++member) {
        sweep_.interior({planes.begin + part.begin, planes.begin + part.end}, kick_p, kick_q);
        p_.progress();
      }
    }
    kick_shell(kick_q, p_, q_);
  }

  /// Has `kick` write a member's p, with the owed kick paid, into `settled_p_`.
  template <class Kick>
  void settle(Index member, Kick&& kick) const {
    q_.receive();
    KickRow<T> row = p_kick(owed_);
    sweep_.whole([&](const RowPart& part) {
      Operator::aim(row, part, q_, member, mass_, settled_p_.row(0, 0, 0));
      row.base = p_.row(member, part.plane, part.row);
      kick(row, part);
    });
  }

  const ProcessGrid& grid_;
  DiracForm form_;
  Operator operator_;
  HaloArray<T> q_;
  HaloArray<T> p_;
  mutable HaloArray<T> settled_p_;
  double owed_ = 0;
  RowArray<T> mass_;                // of the last step
  mutable RowArray<T> other_mass_;  // of the kick or the measurement under way
  RowArray<T> current_;
  PendingSum current_sum_;
  Sweep sweep_;
};

template <class T>
double split_ensemble_bytes(const Geometry& geometry, const Layout& layout,
                            const EnsemblePlan& plan) {
  const Index members = share_of(plan.members, layout.ensemble, 0).count();
  const int copies_of_current = layout.ensemble > 1 ? 2 : 1;  // MPI's sum takes one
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
