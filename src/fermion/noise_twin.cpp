#include "fermion/noise_twin.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "lattice/row_window.hpp"
#include "sector/row_state.hpp"

namespace diracsea {

NoiseTwin::NoiseTwin(const SectorContext& context)
    : grid_(context.grid),
      clock_(context.clock),
      scalars_(*context.find<ScalarSector>()),
      twin_(grid_, scalars_.model(), scalars_.potential()) {
  twin_.set_z(scalars_.fields().z_of(0));
  context.find<FermionSector>()->yukawa().add_twin(twin_);
  if (scalars_.fields().gauge() != nullptr) gauge_twin_.emplace(context, scalars_.fields(), twin_);
}

void NoiseTwin::drift(const FieldDrift& drift) {
  twin_.drift(drift.factor);
  if (gauge_twin_) gauge_twin_->follow_gauge();
  uniform_.copy_first(twin_.values());
  uniform_.copy_first(twin_.momenta());
  if (u1() == nullptr) return;
  uniform_.copy_first(u1()->links());
  uniform_.copy_first(u1()->momenta());
}

void NoiseTwin::prepare_kick(const Leapfrog& /*move*/) {
  if (gauge_twin_) gauge_twin_->prepare_leapfrog();
}

double NoiseTwin::kick(const Leapfrog& move) {
  if (gauge_twin_) {
    gauge_twin_->leapfrog(move);
  } else {
    twin_.leapfrog(move);
  }
  return 0;
}

std::vector<std::span<double>> NoiseTwin::replicated_arrays() {
  std::vector<std::span<double>> arrays = twin_.arrays();
  if (u1() != nullptr) {
    arrays.insert(arrays.end(), {u1()->links().values(), u1()->momenta().values()});
  }
  return arrays;
}

std::string NoiseTwin::start(const LazyStress& /*so_far*/) {
  std::ranges::copy(scalars_.fields().values().values(), twin_.values().row(0, 0, 0));
  std::ranges::copy(scalars_.fields().momenta().values(), twin_.momenta().row(0, 0, 0));
  if (gauge_twin_) gauge_twin_->start();
  return "";
}

std::vector<SharedArray> NoiseTwin::state() {
  std::vector<SharedArray> arrays;
  for (Index c = 0; c < twin_.values().members(); ++c) {
    arrays.push_back(row_state(fmt::format("noise_twin/field_{}", c), grid_, twin_.values(), c));
    arrays.push_back(
        row_state(fmt::format("noise_twin/momentum_{}", c), grid_, twin_.momenta(), c));
  }
  if (gauge_twin_) std::ranges::move(gauge_twin_->state(), std::back_inserter(arrays));
  for (SharedArray& array : arrays) array.must_be_finite = false;
  return arrays;
}

// energy_noise is the energy that the difference twin - phi would have as a free wave in the
// vacuum.
void NoiseTwin::measure_series(Record& row, Stress& /*stress*/) const {
  const Geometry& geometry = grid_.geometry();
  const double mass = scalars_.potential().rest_at(clock_.scale_factor).mass;
  enum Sum { kError, kMomentum, kLinks, kGaugedError, kGaugedEnergy };
  std::array<double, 5> sums{};
  if (gauge_twin_) {
    const TwinDistance gauged = gauge_twin_->distance(mass);
    sums[kGaugedError] = gauged.moduli;
    sums[kGaugedEnergy] = gauged.energy;
  }
  const int components = scalars_.model().components();
  const DriftedFields errors{twin_.values(), scalars_.fields().values(), -1};
  RowWindow window(grid_, components);
  window.exchange(errors);
  window.for_each_row(errors, [&](const WindowRow& at) {
    for (int c = 0; c < components; ++c) {
      if (twin_.is_gauged(c)) continue;
      const double* error = at.component(c);
      const double* twin = twin_.momenta().row(c, at.plane, at.row);
      const double* own = scalars_.fields().momenta().row(c, at.plane, at.row);
      for (Index x = 0; x < at.length; ++x) {
        sums[kError] += error[x] * error[x];
        sums[kMomentum] += (twin[x] - own[x]) * (twin[x] - own[x]);
        for (int axis = 0; axis < geometry.dims; ++axis) {
          const double link = error[x + at.above[axis]] - error[x];
          sums[kLinks] += link * link;
        }
      }
    }
  });
  grid_.domain().sum(sums);
  for (double& sum : sums) sum /= static_cast<double>(geometry.sites());
  const double link_length = clock_.scale_factor * geometry.spacing;
  row.values["phi_noise"] = std::sqrt(sums[kError] + sums[kGaugedError]);
  const double squares = sums[kMomentum] * clock_.a_to_the(-2 * geometry.dims) +
                         sums[kLinks] / (link_length * link_length) + mass * mass * sums[kError];
  row.values["energy_noise"] = squares / 2 + sums[kGaugedEnergy];
}

void NoiseTwin::review_row(const Record& row, Concerns& concerns) const {
  if (std::isfinite(row.values.at("energy_noise"))) return;
  concerns.warnings["noise twin"] = fmt::format(
      "by t = {:g}, the noise check's copy of the scalars has run away, so phi_noise and "
      "energy_noise are not finite from here on. The run itself is not affected. But noise of "
      "this size can carry phi over a barrier, so take more fermions.ensemble.pairs.",
      clock_.time());
}

bool twin_has_u1(const FermionSetup& setup, const GaugeModel& gauge) {
  return setup.model.coupling != 0 && GaugeTwin::needs_u1(gauged_scalars_of(setup.scalar, gauge));
}

std::optional<SectorPlan> plan_noise_twin(const FermionSetup& setup, const GaugeModel& gauge) {
  const bool reaches_phi = setup.model.is_enabled() && setup.model.coupling != 0;
  if (!reaches_phi || !setup.ensemble().checks_noise) return std::nullopt;
  const Geometry geometry = setup.geometry;
  const int components = setup.scalar.all_components();
  const int leapfrogs = 2 * setup.stepping.stages() * setup.stepping.substeps_at(geometry.spacing);
  const int u1_links = twin_has_u1(setup, gauge) ? geometry.dims : 0;
  const bool is_gauged = !gauged_scalars_of(setup.scalar, gauge).empty();
  const int su2_momenta = is_gauged && gauge.find(Group::kSu2) != nullptr ? 3 * geometry.dims : 0;
  const auto memory = [=](const Layout& layout) {
    const double field = HaloArray<double>::bytes(geometry, layout, 1, 1);
    const double u1 =
        u1_links > 0 ? GaugeField::bytes(geometry, layout, gauge.groups.front()) + field : 0;
    return SectorMemory{
        .held = (2 * components + setup.scalar.components() + su2_momenta) * field + u1,
        .work = std::max(3, 2 * u1_links) * field};
  };
  const EnsemblePlan ensemble = setup.ensemble();
  const auto work = [=](const Layout& layout) {
    const BlockWork block(geometry, layout);
    const Work leapfrog = components * block.sweep(0.6, 16) + block.faces(components) +
                          u1_links * block.sweep(3, 64) + 2 * block.faces(u1_links);
    // Half the members are read once more, for their bilinears.
    const int real_bytes = ensemble.bytes_per_real;
    const double state =
        1.0 * ensemble.form.reals() * real_bytes *
        static_cast<double>(share_of(ensemble.stored_fields(), layout.ensemble, 0).count());
    const Work bilinears = block.sweep(0.03 * state + 4, state, real_bytes) +
                           block.share_sum(2 * ensemble.form.mass_components(), real_bytes);
    return leapfrogs * leapfrog + setup.stepping.stages() * bilinears;
  };
  return SectorPlan{
      .name = "noise check",
      .memory = memory,
      .state_bytes =
          2.0 * (components + u1_links) * sizeof(double) * static_cast<double>(geometry.sites()),
      .step_work = work,
      .only_observes = true,
      .series_columns = 2,
      .build = [](const SectorContext& context) { return std::make_unique<NoiseTwin>(context); }};
}

}  // namespace diracsea
