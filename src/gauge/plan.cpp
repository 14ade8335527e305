#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "gauge/felt_strength.hpp"
#include "gauge/names.hpp"
#include "gauge/observables/observables.hpp"
#include "gauge/sector.hpp"
#include "gauge/starts/term.hpp"

namespace diracsea {
namespace {

// A scalar gives the gauge boson the squared mass G^2 |phi|^2 / f, with G = e Q or g / 2. For a
// plasma of the scalar's quanta, that same number is the squared plasma frequency. Where the two
// groups mix, as in the Z boson, their squared masses add. `StepLimits` divides the squared
// couplings by Z_A.
Oscillation fastest_gauge_mode(const GaugeSetup& setup, const FieldBounds& bounds) {
  const std::vector<NamedField> fields = setup.scalar.fields();
  const double a = bounds.scale_factor;
  double mass2 = 0;
  for (const GroupModel& group : setup.gauge.groups) {
    for (std::size_t f = 0; f < std::min(fields.size(), bounds.largest_moduli.size()); ++f) {
      const Representation& kind = fields[f].representation;
      const double charge = group.group == Group::kU1 ? kind.charge : kind.is_doublet() ? 0.5 : 0;
      const double coupling = group.coupling * std::pow(a, group.coupling_power);
      mass2 += std::pow(a * coupling * charge * bounds.largest_moduli[f], 2);
    }
  }
  const bool has_waves = setup.geometry.dims > 1 || mass2 > 0;
  return {.name = "the gauge field's fastest mode",
          .frequency = std::sqrt((has_waves ? highest_momentum2(setup.geometry) : 0) + mass2),
          .mass = std::sqrt(mass2),
          .resolved_mass = 2 / setup.geometry.spacing,
          .mass_name = "the gauge boson's mass",
          .unresolved = "the lattice does not resolve the length over which the field is screened"};
}

SectorMemory gauge_memory(const GaugeSetup& setup, const Layout& layout) {
  const Geometry& geometry = setup.geometry;
  SectorMemory memory;
  for (const GroupModel& model : setup.gauge.groups) {
    const Group group = model.group;
    const double charges = GaussLaw::bytes(geometry, layout, group);
    memory.held += GaugeField::bytes(geometry, layout, model) + charges;
    // A start does without the field's work array.
    const double start =
        std::max(gauge_start_bytes(geometry, layout, model),
                 setup.gauge.solves_gauss ? GaussLaw::solve_bytes(geometry, layout, group) : 0);
    const bool has_spectra = group == Group::kU1 && setup.output.spectra_every > 0;
    memory.work =
        std::max({memory.work, charges, start - GaugeField::work_bytes(geometry, layout, group),
                  felt_magnetic_bytes(geometry, layout, model),
                  has_spectra ? u1_spectra_bytes(geometry, layout, model) : 0});
    memory.snapshot += gauge_snapshot_bytes(geometry, layout, group);
  }
  return memory;
}

Work gauge_leapfrog_work(const GaugeSetup& setup, const Layout& layout) {
  const BlockWork block(setup.geometry, layout);
  const int d = setup.geometry.dims;
  Work work;
  for (const GroupModel& model : setup.gauge.groups) {
    const int links = d * link_reals_of(model.group);
    const int momenta = d * colours_of(model.group);
    work += block.sweep(0.6 * links, sizeof(double) * (2.0 * links + 2 * momenta));
    work += (1.0 + (d > 1 ? 1 : 0) + (model.has_outside_fields() ? 1 : 0)) * block.faces(links);
  }
  const auto scalars = static_cast<double>(gauged_scalars_of(setup.scalar, setup.gauge).size());
  return work + scalars * block.sweep(1.5 * d, 0);
}

std::string describe_groups(const GaugeModel& gauge) {
  std::vector<std::string> groups;
  groups.reserve(gauge.groups.size());
  for (const GroupModel& model : gauge.groups) {
    groups.push_back(
        fmt::format("{} with coupling {:g}{}{}{}", title_of(model.group), model.coupling,
                    model.coupling_power != 0 ? fmt::format(" a^{:g}", model.coupling_power) : "",
                    model.has_flux() ? fmt::format(", flux [{}]", fmt::join(model.flux, ", ")) : "",
                    model.external.empty() ? "" : ", in an external potential"));
  }
  return fmt::format("{}", fmt::join(groups, "; "));
}

}  // namespace

std::optional<SectorPlan> plan_gauge(const GaugeSetup& setup) {
  if (setup.gauge.groups.empty()) return std::nullopt;
  const auto kept = std::make_shared<const GaugeSetup>(setup);
  const Geometry& geometry = setup.geometry;
  const int leapfrogs = setup.leapfrogs();
  int stored = 0;
  int shown = 1;
  for (const GroupModel& model : setup.gauge.groups) {
    const int colours = colours_of(model.group);
    stored += geometry.dims * (link_reals_of(model.group) + colours) + colours;
    shown += gauge_snapshot_fields(geometry.dims, model.group);
  }
  return SectorPlan{
      .name = "gauge",
      .description = describe_groups(setup.gauge),
      .memory = [kept](const Layout& layout) { return gauge_memory(*kept, layout); },
      .state_bytes = sizeof(double) * static_cast<double>(stored * geometry.sites()),
      .step_work =
          [=](const Layout& layout) { return leapfrogs * gauge_leapfrog_work(*kept, layout); },
      .series_columns = 8,
      .spectra_columns = 3,
      .snapshot_fields = shown,
      .fastest = [kept](const FieldBounds& at, double) { return fastest_gauge_mode(*kept, at); },
      .build =
          [kept](const SectorContext& context) {
            return std::make_unique<GaugeSector>(context, *kept);
          }};
}

}  // namespace diracsea
