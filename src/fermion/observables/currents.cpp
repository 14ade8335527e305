#include "fermion/observables/currents.hpp"

#include <algorithm>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "fermion/observables/current_terms.hpp"
#include "fermion/observables/ensemble_sums.hpp"
#include "lattice/halo.hpp"
#include "lattice/uniform_axes.hpp"

namespace diracsea {
namespace {

/// The densities and currents of one spinor field, a row at a time. A row holds the real parts of
/// all components and then the imaginary parts, each `pitch` long.
class FieldCurrents {
 public:
  /// Collective over `grid.domain()`.
  FieldCurrents(const ProcessGrid& grid, const DiracForm& form, Boundary boundary,
                const LinkSource& links)
      : form_(form),
        psi_(grid, 2 * form.components(), 1, boundary),
        ahead_(psi_.shape().row_stride * sizeof(double)),
        values_(psi_.shape().length()) {
    if (form.is_gauged()) links_.emplace(grid, form).set(links);
  }

  const RowShape& shape() const { return psi_.shape(); }

  /// Collective over `grid.domain()`.
  void load(const Spinor& psi) {
    const int count = form_.components();
    for (int real = 0; real < 2 * count; ++real) {
      const double* values = parts_of(psi[real % count]) + real / count;
      psi_.fill(0, real, [values](Index site) { return values[2 * site]; });
    }
    psi_.exchange();
  }

  /// Valid until the next call.
  const Field& on_row(const CurrentComponent& component, Index plane, Index row) {
    const Index length = shape().length();
    const Index pitch = shape().pitch;
    const double* here = psi_.row(0, plane, row);
    const double* there = component.axis ? hop(*component.axis, plane, row) : here;
    std::ranges::fill(values_, 0);
    for (const auto& [matrix, factor] : component.terms) {
      for (int real = 0; real < shape().components; ++real) {
        const double* left = here + real * pitch;
        const double* right = there + matrix.real_column(real) * pitch;
        const double entry = matrix.real_is_negative(real) ? -factor : factor;
        for (Index x = 0; x < length; ++x) values_[x] += entry * left[x] * right[x];
      }
    }
    if (form_.staggered && component.axis) apply_staggered_signs(*component.axis, plane, row);
    return values_;
  }

 private:
  double* ahead_row() { return reinterpret_cast<double*>(ahead_.data()); }
  int direction_of(int axis) const { return axis + 3 - form_.dims; }

  /// psi(x + j) carried to x, for each x of a row.
  const double* hop(int axis, Index plane, Index row) {
    const double* next = next_sites(axis, plane, row);
    if (!links_) return next;
    if (next != ahead_row()) std::copy_n(next, shape().components * shape().pitch, ahead_row());
    multiply_by_links(*links_, axis, plane, row, ahead_row());
    return ahead_row();
  }

  const double* next_sites(int axis, Index plane, Index row) {
    const Index length = shape().length();
    const Stencil<double> near = psi_.stencil(0, {plane, {row, row + 1}, {0, length}});
    if (direction_of(axis) == RowShape::kPlanes) return near.planes[1];
    if (direction_of(axis) == RowShape::kRows) return near.rows[1];
    for (int real = 0; real < shape().components; ++real) {
      double* ahead = ahead_row() + real * near.pitch;
      std::copy_n(near.centre + real * near.pitch + 1, length - 1, ahead);
      ahead[length - 1] = near.end_sign * near.ends[1][real * near.end_pitch];
    }
    return ahead_row();
  }

  /// Multiplies by (-1)^(x0 + ... + xj).
  void apply_staggered_signs(int axis, Index plane, Index row) {
    const int direction = direction_of(axis);
    Index parity = shape().origin[RowShape::kPlanes] + plane;
    if (direction >= RowShape::kRows) parity += shape().origin[RowShape::kRows] + row;
    for (Index x = 0; x < shape().length(); ++x) {
      const Index along = direction == RowShape::kSites ? shape().origin[direction] + x : 0;
      if ((parity + along) % 2 != 0) values_[x] = -values_[x];
    }
  }

  DiracForm form_;
  HaloArray<double> psi_;
  std::optional<DiracLinks<double>> links_;
  AlignedBytes ahead_;  // one row
  Field values_;
};

/// See docs/currents.md. It works on copies of the members in their physical form.
class Currents final : public Sector {
 public:
  explicit Currents(const SectorContext& context)
      : fermions_(*context.find<FermionSector>()),
        grid_(context.grid),
        ensemble_(fermions_.ensemble()),
        components_(current_components(ensemble_.plan().form, ensemble_.model().r())) {}

  void measure_series(Record& row, Stress& /*stress*/) const override {
    const Index count = std::ssize(components_);
    const double per_site = per_volume() / static_cast<double>(grid_.geometry().sites());
    EnsembleSums sums(ensemble_.plan(), count);
    for_each_row(1, [&](Index member, double weight, Index c, Index /*site*/, const Field& values) {
      sums.add(member, c, per_site * weight * std::reduce(values.begin(), values.end()));
    });
    sums.reduce(grid_);
    for (Index c = 1; c < count; ++c) {
      sums.add_constant(c, per_volume() * of_identity(components_[c]));
      // An extra scalar named `axial` has a column axial_charge, and a user's own name wins.
      if (!row.values.contains(components_[c].in_series))
        sums.write(row, components_[c].in_series, c);
    }
  }

  void add_snapshot(SnapshotFields& fields) const override {
    std::vector<Field> maps(components_.size(), Field(grid_.block().sites()));
    for_each_row(0, [&](Index /*member*/, double weight, Index c, Index site, const Field& values) {
      for (const double value : values) maps[c][site++] += weight * value;
    });
    UniformAxes uniform(grid_);
    const double factor = per_volume();
    for (std::size_t c = 0; c < maps.size(); ++c) {
      grid_.ensemble().sum(maps[c]);
      const double constant = factor * of_identity(components_[c]) - (c == 0 ? charge_noise() : 0);
      for (double& value : maps[c]) value = factor * value + constant;
      uniform.average(maps[c]);
      // An extra scalar of the same name keeps it.
      fields.try_emplace(components_[c].in_snapshot, std::move(maps[c]));
    }
  }

 private:
  double dilution() const { return fermions_.clock().a_to_the(-grid_.geometry().dims); }
  /// Turns a sum of w psi^+ O psi into N <O> for each physical volume.
  double per_volume() const { return fermions_.yukawa().expectation_factor() * dilution(); }

  /// The sample's charge density at the start, less the exact one. `fermion_charge` leaves it out.
  double charge_noise() const {
    const std::vector<double>& noise = fermions_.initial_noise().by_group;
    const Index groups = EnsembleSums(ensemble_.plan(), 1).groups();
    return dilution() * std::reduce(noise.begin(), noise.begin() + groups);
  }

  /// The identity's part of C = c + sum of w psi psi^+ gives c times a trace. It reaches a current
  /// only along an axis of one site, where x + j is x.
  double of_identity(const CurrentComponent& component) const {
    if (component.axis && grid_.geometry().size[*component.axis] > 1) return 0;
    double trace = 0;
    for (const auto& [matrix, factor] : component.terms) {
      for (int row = 0; row < matrix.size; ++row) {
        if (matrix.column[row] == row) trace += factor * matrix.entry(row).real();
      }
    }
    const bool flips = component.axis && ensemble_.model().boundary == Boundary::kAntiperiodic;
    return ensemble_.plan().identity_weight * (flips ? -trace : trace);
  }

  /// Calls `take(member, weight, component, first site, values)` for each row of each local member,
  /// and for the components from `first` on that do not vanish.
  template <class Take>
  void for_each_row(Index first, const Take& take) const {
    const auto vanishes = [](const CurrentComponent& component) { return component.terms.empty(); };
    if (std::ranges::all_of(components_, vanishes)) return;
    fermions_.prepare_to_observe();
    FieldCurrents currents(grid_, ensemble_.plan().form, ensemble_.model().boundary,
                           fermions_.links());
    ensemble_.visit([&](Index member, const Spinor& psi, const Spinor& /*doubler*/) {
      const double weight = ensemble_.weights[member - ensemble_.local().begin];
      currents.load(psi);
      currents.shape().each_row([&](Index plane, Index row) {
        for (Index c = first; c < std::ssize(components_); ++c) {
          if (vanishes(components_[c])) continue;
          take(member, weight, c, currents.shape().site(plane, row),
               currents.on_row(components_[c], plane, row));
        }
      });
    });
  }

  const FermionSector& fermions_;
  const ProcessGrid& grid_;
  const Ensemble& ensemble_;
  std::vector<CurrentComponent> components_;
};

}  // namespace

std::optional<SectorPlan> plan_currents(const FermionSetup& setup) {
  if (!setup.model.is_enabled() || !setup.output.currents.value_or(setup.model.is_gauged()))
    return std::nullopt;
  const Geometry geometry = setup.geometry;
  const EnsemblePlan ensemble = setup.ensemble();
  const auto count = static_cast<int>(current_components(ensemble.form, setup.model.r()).size());
  const auto memory = [=](const Layout& layout) {
    const double field = sizeof(double) * static_cast<double>(layout.block(geometry, 0).sites());
    const int reals = 2 * ensemble.form.components();
    const double work =
        reals * field +
        HaloArray<double>::bytes(geometry, layout, reals + ensemble.form.link_reals(), 1);
    return SectorMemory{.work = work, .snapshot = work + count * field};
  };
  return SectorPlan{
      .name = "currents",
      .memory = memory,
      .only_observes = true,
      .series_columns = (count - 1) * (ensemble.sampling == Sampling::kInterlaced ? 1 : 2),
      .snapshot_fields = count,
      .build = [](const SectorContext& context) { return std::make_unique<Currents>(context); }};
}

}  // namespace diracsea
