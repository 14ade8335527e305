#pragma once

#include <algorithm>
#include <array>

#include "fermion/dirac/dirac_operator.hpp"
#include "fermion/stored_form.hpp"
#include "lattice/sweep.hpp"

namespace diracsea {

/// A working copy of one member, which converts it between the stored form and the physical one;
/// see StoredForm.
/// The changes of form are collective over `grid.domain()`.
template <class T>
class MemberCopy {
 public:
  /// `background` is that of the present moment.
  MemberCopy(const ProcessGrid& grid, const DiracForm& form, Boundary boundary,
             const DiracOperator<T>& dirac, const DiracBackground<T>& background)
      : q(grid, form.reals(), 1, boundary),
        p(grid, form.reals(), 1, boundary),
        staggered_(form.staggered),
        dirac_(dirac),
        background_(background),
        sweep_(grid, q.shape()),
        sum_(grid, form.reals(), 1, boundary),
        half_way_(grid, form.reals(), 1, boundary),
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
    const double time = stored_.step / 2;
    for (std::size_t n = series.size(); n-- > 0;) {
      const double ratio = n == 0 ? series[0] : series[n] / series[n - 1];
      kick(time, n + 1 == series.size() ? half : sum_, nullptr, half_way_);
      kick((staggered_ ? ratio : -ratio) * time, half_way_, &half, n == 0 ? half : sum_);
    }
  }

  bool staggered_;
  const DiracOperator<T>& dirac_;
  const DiracBackground<T>& background_;
  Sweep sweep_;
  HaloArray<T> sum_;
  HaloArray<T> half_way_;
  AlignedBytes zeros_;  // as many as a patch has values
  StoredForm stored_;
  std::vector<double> root_;          // s^(1/2)
  std::vector<double> inverse_root_;  // s^(-1/2)
};

}  // namespace diracsea
