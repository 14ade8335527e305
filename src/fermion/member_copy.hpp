#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "fermion/dirac/dirac_operator.hpp"
#include "fermion/dirac/energy_flip.hpp"
#include "fermion/dirac/spinor.hpp"
#include "fermion/stored_form.hpp"
#include "lattice/sweep.hpp"

namespace diracsea {

/// A working copy of one stored field, which converts it between the stored form and the physical
/// one; see StoredForm. The changes of form are collective over `grid.domain()`.
template <class T>
class MemberCopy {
 public:
  /// `background` is that of the present moment.
  MemberCopy(const ProcessGrid& grid, const DiracForm& form, Boundary boundary,
             const DiracOperator<T>& dirac, const DiracBackground<T>& background)
      : q(grid, form.reals(), 1, boundary),
        p(grid, form.reals(), 1, boundary),
        grid_(grid),
        boundary_(boundary),
        staggered_(form.staggered),
        unit_{unit_matrix(form.components())},
        dirac_(dirac),
        background_(background),
        sweep_(grid, q.shape()),
        zeros_(std::min(sweep_.patch_rows(), q.shape().extent[RowShape::kRows]) *
               q.shape().row_stride * sizeof(T)) {}

  /// Prepares the conversions, for an H whose highest energy level is `top`.
  void set_stored_form(const StoredForm& stored, double top) {
    stored_ = stored;
    if (stored.step == 0) return;
    const double reach = std::pow(stored.step * top / 2, 2);
    root_ = s_power_series(0.25, reach, sizeof(T) == 4);
    inverse_root_ = s_power_series(-0.25, reach, sizeof(T) == 4);
  }

  /// Becomes the physical field psi, with no time doubler.
  void set(ConstSpinorView psi) {
    each_number(psi, unit_,
                [to_p = staggered_ ? 1 : 0](T& of_q, T& of_p, const double* value, double) {
                  of_q = static_cast<T>(value[0]);
                  of_p = static_cast<T>(value[to_p]);
                });
  }

  /// The time doubler (q - p) / 2 gains Gamma psi.
  void add_to_doubler(const EnergyFlip& gamma, ConstSpinorView psi) {
    each_number(psi, gamma, [](T& of_q, T& of_p, const double* value, double sign) {
      of_q = static_cast<T>(of_q + sign * *value);
      of_p = static_cast<T>(of_p - sign * *value);
    });
  }

  void get(SpinorView psi) {
    each_number(psi, unit_,
                [staggered = staggered_](double of_q, double of_p, double* value, double) {
                  value[0] = staggered ? of_q : (of_q + of_p) / 2;
                  if (staggered) value[1] = of_p;
                });
  }

  /// psi becomes the time doubler, times Gamma if one is given.
  void get_doubler(const std::optional<EnergyFlip>& gamma, SpinorView psi) {
    each_number(psi, gamma.value_or(unit_),
                [](double of_q, double of_p, double* value, double sign) {
                  *value = sign * (of_q - of_p) / 2;
                });
  }

  void make_physical() {
    kick_p(stored_.lag);
    apply_s_power(q, root_);
    apply_s_power(p, inverse_root_);
  }

  void make_stored() {
    apply_s_power(q, inverse_root_);
    apply_s_power(p, root_);
    kick_p(-stored_.lag);
  }

  /// p += time dp/dt, at fixed q.
  void kick_p(double time) {
    if (time != 0) kick(staggered_ ? -time : time, q, &p, p);
  }

  const Sweep& sweep() const { return sweep_; }

  HaloArray<T> q;
  HaloArray<T> p;

 private:
  /// Calls visit(number of q, number of p, pointer into psi, sign) for each real number of the
  /// halves. The same number of Gamma psi is the sign times the one pointed to.
  template <class View, class Visit>
  void each_number(View psi, const EnergyFlip& gamma, const Visit& visit) {
    const RowShape& shape = q.shape();
    const int count = gamma.matrix.size;
    const auto alternates = [&](int direction) {
      return gamma.alternating_axis >= 0 && shape.axis[direction] == gamma.alternating_axis;
    };
    const double along_row = alternates(RowShape::kSites) ? -1 : 1;
    shape.each_row([&](Index plane, Index row) {
      const Coord first{shape.origin[0] + plane, shape.origin[1] + row, shape.origin[2]};
      bool is_odd = false;
      for (const int direction : {0, 1, 2})
        is_odd |= alternates(direction) && first[direction] % 2 != 0;
      for (int real = 0; real < shape.components; ++real) {
        const int column = gamma.matrix.real_column(real);
        auto* values = parts_of(psi[column % count]) + 2 * shape.site(plane, row) + column / count;
        T* of_q = q.row(0, plane, row) + real * shape.pitch;
        T* of_p = p.row(0, plane, row) + real * shape.pitch;
        const double on_even = is_odd != gamma.matrix.real_is_negative(real) ? -1 : 1;
        for (Index x = 0; x < shape.length(); ++x) {
          visit(of_q[x], of_p[x], values + 2 * x, x % 2 == 0 ? on_even : along_row * on_even);
        }
      }
    });
  }

  /// out = base + time G source, where a null base is zero.
  void kick(double time, HaloArray<T>& source, const RowArray<T>* base, RowArray<T>& out) const {
    source.exchange();
    for (const Patch& patch : sweep_.whole()) {
      Kick<T> kick = dirac_.kick_of(time, source, 0, background_, out.row(0, 0, 0), patch);
      kick.base = base != nullptr ? base->row(0, patch.plane, patch.rows.begin)
                                  : reinterpret_cast<const T*>(zeros_.data());
      kick.ahead = sweep_.paired_ahead();
      dirac_.kernel.kick(kick);
    }
  }

  /// Multiplies a half by a power of s(H), given as a series from `s_power_series`.
  /// It uses Horner's rule in x = (step H / 2)^2, as 1 + c1 x (1 + (c2/c1) x (1 + ...)), so that
  /// each term is two kicks. G^2 is H^2 in the staggered form, and -H^2 for the full operator.
  void apply_s_power(HaloArray<T>& half, const std::vector<double>& series) {
    if (stored_.step == 0) return;
    const int reals = half.shape().components;
    HaloArray<T>& sum = sum_ ? *sum_ : sum_.emplace(grid_, reals, 1, boundary_);
    HaloArray<T>& half_way = half_way_ ? *half_way_ : half_way_.emplace(grid_, reals, 1, boundary_);
    const double time = stored_.step / 2;
    for (std::size_t n = series.size(); n-- > 0;) {
      const double ratio = n == 0 ? series[0] : series[n] / series[n - 1];
      kick(time, n + 1 == series.size() ? half : sum, nullptr, half_way);
      kick((staggered_ ? ratio : -ratio) * time, half_way, &half, n == 0 ? half : sum);
    }
  }

  const ProcessGrid& grid_;
  Boundary boundary_;
  bool staggered_;
  EnergyFlip unit_;  // the identity, for members that are stored as they are
  const DiracOperator<T>& dirac_;
  const DiracBackground<T>& background_;
  Sweep sweep_;
  // Made on first use, by when the start has freed its own work space.
  std::optional<HaloArray<T>> sum_;
  std::optional<HaloArray<T>> half_way_;
  AlignedBytes zeros_;  // as many as a patch has values
  StoredForm stored_;
  std::vector<double> root_;          // s^(1/2)
  std::vector<double> inverse_root_;  // s^(-1/2)
};

}  // namespace diracsea
