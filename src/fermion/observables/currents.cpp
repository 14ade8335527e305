#include "fermion/observables/currents.hpp"

#include <algorithm>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "fermion/observables/current_terms.hpp"
#include "fermion/observables/ensemble_sums.hpp"
#include "fermion/observables/row_products.hpp"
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
                const LinkSource& links, std::span<const CurrentComponent> components)
      : form_(form),
        components_(components),
        psi_(grid, 2 * form.components(), 1, boundary),
        work_((form.dims + 1) * shape().row_stride * sizeof(double)) {
    if (form.is_gauged()) links_.emplace(grid, form).set(links);
    const Index pitch = shape().pitch;
    for (const CurrentComponent& component : components) {
      std::vector<RowProduct>& products = products_.emplace_back();
      for (const auto& [matrix, factor] : component.terms) {
        for (int real = 0; real < shape().components; ++real) {
          products.push_back({real * pitch, matrix.real_column(real) * pitch,
                              matrix.real_is_negative(real) ? -factor : factor});
        }
      }
    }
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

  void move_to(Index plane, Index row) {
    plane_ = plane;
    row_ = row;
    const Stencil<double> near = psi_.stencil(0, {plane, {row, row + 1}, {0, shape().length()}});
    for (int axis = 0; axis < form_.dims; ++axis) {
      copy_next_sites(near, axis);
      if (links_) multiply_by_links(*links_, axis, plane, row, work_row(axis));
    }
  }

  /// One of the components along the present row. Valid until the next call.
  std::span<const double> values_of(Index component) {
    const std::optional<int> axis = components_[component].axis;
    const double* here = psi_.row(0, plane_, row_);
    const std::span values(work_row(form_.dims), shape().length());
    sum_row_products(products_[component], here, axis ? work_row(*axis) : here, shape().length(),
                     values.data());
    if (form_.staggered && axis) apply_staggered_signs(*axis, values);
    return values;
  }

 private:
  /// For each axis j, a row holds psi(x + j) carried to x. The row after those holds the values.
  double* work_row(int number) {
    return reinterpret_cast<double*>(work_.data()) + number * shape().row_stride;
  }
  int direction_of(int axis) const { return axis + 3 - form_.dims; }

  void copy_next_sites(const Stencil<double>& near, int axis) {
    if (direction_of(axis) != RowShape::kSites) {
      const double* next = direction_of(axis) == RowShape::kPlanes ? near.planes[1] : near.rows[1];
      std::copy_n(next, shape().components * near.pitch, work_row(axis));
      return;
    }
    for (int real = 0; real < shape().components; ++real) {
      double* next = work_row(axis) + real * near.pitch;
      std::copy_n(near.centre + real * near.pitch + 1, near.length - 1, next);
      next[near.length - 1] = near.end_sign * near.ends[1][real * near.end_pitch];
    }
  }

  /// Multiplies by (-1)^(x0 + ... + xj).
  void apply_staggered_signs(int axis, std::span<double> values) const {
    const int direction = direction_of(axis);
    Index parity = shape().origin[RowShape::kPlanes] + plane_;
    if (direction >= RowShape::kRows) parity += shape().origin[RowShape::kRows] + row_;
    for (Index x = 0; x < shape().length(); ++x) {
      const Index along = direction == RowShape::kSites ? shape().origin[direction] + x : 0;
      if ((parity + along) % 2 != 0) values[x] = -values[x];
    }
  }

  DiracForm form_;
  std::span<const CurrentComponent> components_;
  HaloArray<double> psi_;
  std::optional<DiracLinks<double>> links_;
  std::vector<std::vector<RowProduct>> products_;  // the terms of each component, in real numbers
  AlignedBytes work_;
  Index plane_ = 0;
  Index row_ = 0;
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
    for_each_row(1, [&](Index member, double weight, Index c, Index /*site*/,
                        std::span<const double> values) {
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
    for_each_row(0, [&](Index /*member*/, double weight, Index c, Index site,
                        std::span<const double> values) {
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
                           fermions_.links(), components_);
    ensemble_.visit([&](Index member, const Spinor& psi, const Spinor& /*doubler*/) {
      const double weight = ensemble_.weights[member - ensemble_.local().begin];
      currents.load(psi);
      currents.shape().each_row([&](Index plane, Index row) {
        currents.move_to(plane, row);
        for (Index c = first; c < std::ssize(components_); ++c) {
          if (vanishes(components_[c])) continue;
          take(member, weight, c, currents.shape().site(plane, row), currents.values_of(c));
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
