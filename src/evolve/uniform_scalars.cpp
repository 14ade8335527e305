#include "evolve/uniform_scalars.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "base/words.hpp"
#include "fermion/ensemble_plan.hpp"
#include "gauge/names.hpp"
#include "gauge/sector.hpp"
#include "lattice/uniform_axes.hpp"
#include "scalar/sector.hpp"

namespace diracsea {
namespace {

/// A field counts as uniform if it varies by less than this fraction of its largest value.
constexpr double kToleratedVariation = 1e-10;

/// The equations keep the scalars and gauge fields uniform, but their rounding errors need not be
/// the same at all sites, and a wall or a resonant field would amplify the difference. So it is
/// removed as it comes.
class UniformScalars final : public ClassicalSector {
 public:
  UniformScalars(const SectorContext& context, bool has_fermions)
      : grid_(context.grid),
        scalars_(*context.find<ScalarSector>()),
        gauge_(context.find<GaugeSector>()),
        axes_(grid_),
        has_fermions_(has_fermions) {}

  std::string start(const LazyStress& /*so_far*/) override {
    require_uniform("the start", "leave out the terms that vary along it, such as noise");
    return "";
  }
  std::string solve_constraint(const LazyStress& /*so_far*/, bool /*is_branch*/) override {
    make_uniform();  // after Gauss's law has changed E
    return "";
  }
  void restore(const Restoration& from, const LazyStress& /*so_far*/) override {
    if (from.is_branch) require_uniform("the checkpoint", "branch from a run that is uniform");
  }

  // With fermions, the classical fields' flow always ends in a drift. Without, it ends in a kick.
  bool drifts_in_kick() const override { return true; }
  void drift(const FieldDrift& /*drift*/) override { make_uniform(); }
  double kick(const Leapfrog& /*move*/) override {
    if (!has_fermions_) make_uniform();
    return 0;
  }

 private:
  void make_uniform() {
    axes_.copy_first(scalars_.fields().values());
    axes_.copy_first(scalars_.fields().momenta());
    if (gauge_ == nullptr) return;
    for (const auto& field : gauge_->fields()) {
      axes_.copy_first(field->links());
      axes_.copy_first(field->momenta());
    }
  }

  /// Calls `take(site, value)` for a real component, counted through all fields of the array.
  template <class Take>
  static void read(const RowArray<double>& array, Index component, const Take& take) {
    const int count = array.shape().components;
    array.read(component / count, static_cast<int>(component % count), take);
  }

  double largest_in(const RowArray<double>& array, Range components) const {
    double largest = 0;
    for (Index c = components.begin; c < components.end; ++c) {
      read(array, c, [&](Index, double value) { largest = std::max(largest, std::abs(value)); });
    }
    return grid_.all().max(largest);
  }

  /// A uniform axis along which one component varies by more than `tolerance`. At the first site
  /// that differs from the slab, any coordinate other than 0 is along such an axis.
  std::optional<int> varying_axis(const RowArray<double>& array, Index component,
                                  double tolerance) {
    const Geometry& geometry = grid_.geometry();
    Field difference(grid_.block().sites());
    read(array, component, [&](Index site, double value) { difference[site] = value; });
    axes_.copy_first(difference);
    read(array, component, [&](Index site, double value) { difference[site] -= value; });
    Index first = geometry.sites();
    for_each_site(grid_.block(), [&](Index site, const Coord& x) {
      if (std::abs(difference[site]) > tolerance) first = std::min(first, geometry.site_number(x));
    });
    first = static_cast<Index>(grid_.all().min(static_cast<double>(first)));
    for (int axis = 2; axis >= 0; first /= geometry.size[axis--]) {
      if (geometry.uniform[axis] && first % geometry.size[axis] != 0) return axis;
    }
    return std::nullopt;
  }

  void require_uniform(std::string_view origin, std::string_view advice) {
    const ScalarField& fields = scalars_.fields();
    Range components;
    const auto require = [&](const RowArray<double>& array, std::string_view name, double size) {
      for (Index c = components.begin; c < components.end; ++c) {
        const std::optional<int> axis = varying_axis(array, c, kToleratedVariation * size);
        if (!axis) continue;
        throw InputError("lattice.uniform",
                         fmt::format("in {}, {} varies along axis {}. Take that axis off the "
                                     "list, or {}.",
                                     origin, name, *axis, advice));
      }
    };
    for (const NamedField& field : scalars_.model().fields()) {
      components = {components.end, components.end + field.components()};
      const double size = largest_in(fields.values(), components);
      require(fields.values(), field.name, size);
      require(fields.momenta(), field.velocity_name(),
              std::max(largest_in(fields.momenta(), components), size / grid_.geometry().spacing));
    }
    for (std::size_t i = 0; gauge_ != nullptr && i < gauge_->fields().size(); ++i) {
      const GaugeField& field = *gauge_->fields()[i];
      for (const HaloArray<double>* array : {&field.links(), &field.momenta()}) {
        components = {0, array->shape().components};
        require(*array, "the gauge field of " + title_of(field.group()),
                largest_in(*array, components));
      }
    }
    make_uniform();
  }

  const ProcessGrid& grid_;
  ScalarSector& scalars_;
  GaugeSector* gauge_;  // null if there is no gauge field
  UniformAxes axes_;
  bool has_fermions_;
};

bool start_is_uniform_along(const Settings& settings, int axis) {
  for (int field = 0; field <= std::ssize(settings.scalar.extras); ++field) {
    for (const ScalarStart& term : settings.start_of(field)) {
      if (!term.is_uniform_along(axis, settings.geometry)) return false;
    }
  }
  return std::ranges::all_of(settings.gauge.groups, [&](const GroupModel& group) {
    return group.outside_is_uniform_along(axis, settings.geometry.dims) &&
           std::ranges::all_of(group.start, [&](const GaugeStart& term) {
             return term.is_uniform_along(axis, settings.geometry);
           });
  });
}

/// Empty unless the fermions' exact solution would take fewer members with more uniform axes.
std::string uniform_hint(const Settings& settings) {
  if (!settings.has_fermions() || settings.is_branch) return "";
  Geometry wider = settings.geometry;
  for (int axis = 0; axis < wider.dims; ++axis) {
    wider.uniform[axis] = wider.uniform[axis] || start_is_uniform_along(settings, axis);
  }
  FermionStart modes = settings.fermion_start;
  modes.sampling = Sampling::kModes;
  const auto members = [&](const Geometry& geometry) {
    const bool is_complex = settings.scalar.representation.is_complex();
    return plan_ensemble(geometry, is_complex, settings.fermions, modes).members;
  };
  if (members(wider) >= members(settings.geometry)) return "";
  return fmt::format(
      "the start allows lattice.uniform: [{}]; then `sampling: modes` is exact with {}",
      fmt::join(wider.uniform_axes(), ", "), counted(members(wider), "member"));
}

}  // namespace

std::optional<SectorPlan> plan_uniform_scalars(const Settings& settings) {
  const Geometry geometry = settings.geometry;
  SectorPlan plan{.name = "uniform"};
  if (const std::string hint = uniform_hint(settings); !hint.empty()) plan.hints = {hint};
  if (!geometry.has_uniform_axes()) {
    if (plan.hints.empty()) return std::nullopt;
    plan.build = [](const SectorContext&) { return std::make_unique<Sector>(); };
    return plan;
  }
  plan.description = fmt::format("no classical field varies along the axes [{}]",
                                 fmt::join(geometry.uniform_axes(), ", "));
  plan.memory = [=](const Layout& layout) {
    const auto sites = static_cast<double>(layout.block(geometry, 0).sites());
    return SectorMemory{.work = sizeof(double) * sites};
  };
  plan.build = [has_fermions = settings.has_fermions()](const SectorContext& context) {
    return std::make_unique<UniformScalars>(context, has_fermions);
  };
  return plan;
}

}  // namespace diracsea
