#include "run/extensions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "base/error.hpp"
#include "lattice/ghosted_field.hpp"
#include "scalar/observables/observables.hpp"
#include "scalar/starts/custom.hpp"

namespace diracsea {
namespace {

constexpr std::array kOwnSeries{"time",
                                "phi_mean",
                                "phi_mean_imag",
                                "phi_variance",
                                "energy_scalar",
                                "energy_fermion",
                                "energy_fermion_error",
                                "energy_total",
                                "oscillon_sites",
                                "oscillon_count",
                                "wall_area",
                                "string_length",
                                "condensate",
                                "condensate_error",
                                "pseudoscalar_condensate",
                                "pseudoscalar_condensate_error",
                                "fermion_charge",
                                "fermion_charge_error",
                                "time_doubler"};

void check_added_name(const std::string& name, bool is_taken) {
  if (name.empty() ||
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") != std::string::npos) {
    throw std::invalid_argument(fmt::format(
        "diracsea: the name '{}' may hold lower-case letters, digits and underscores only", name));
  }
  if (is_taken) {
    throw std::invalid_argument(fmt::format("diracsea: the name '{}' is taken", name));
  }
}

template <class Visit>
void for_each_place(const System& system, Visit&& visit) {
  const Geometry& geometry = system.grid().geometry();
  const double vev = system.scalars().potential().along(0).vev();
  for_each_site(system.grid().block(),
                [&](Index site, const Coord& x) { visit(site, x, place_at(geometry, x, vev)); });
}

Complex central_difference(const std::vector<GhostedField>& parts, const Coord& x, int axis) {
  std::array<double, 2> difference{};
  for (std::size_t c = 0; c < parts.size(); ++c) {
    const Index here = parts[c].place(x);
    difference[c] = parts[c][here + parts[c].stride(axis)] - parts[c][here - parts[c].stride(axis)];
  }
  return {difference[0] / 2, difference[1] / 2};
}

}  // namespace

void Extensions::add_start(const std::string& name, const Parameters& defaults,
                           Program::Start start) {
  const auto is_named_so = [&](const ScalarStart& type) { return type.name() == name; };
  check_added_name(name,
                   is_reserved_start_name(name) || std::ranges::any_of(start_types_, is_named_so));
  for (const auto& parameter : defaults) {
    check_added_name(parameter.first, parameter.first == "type");
  }
  start_types_.emplace_back(CustomStart{name, defaults, std::move(start)});
}

void Extensions::add_observable(const std::string& name, Program::Observable density) {
  check_added_name(name, std::count(kOwnSeries.begin(), kOwnSeries.end(), name) > 0 ||
                             observables_.contains(name));
  observables_[name] = std::move(density);
}

void Extensions::measure(const System& system, Record& record) const {
  if (observables_.empty()) return;
  const ProcessGrid& grid = system.grid();
  const ScalarState now = system.scalars().now();
  const Field energy =
      scalar_energy_density(grid, system.scalars().potential().along(0), now).total;
  std::vector<GhostedField> parts;
  parts.reserve(now.components);
  for (int c = 0; c < now.components; ++c) parts.emplace_back(grid, now.phi[c]);

  std::vector<double> sums(observables_.size());
  grid.all().together([&] {
    for_each_place(system, [&](Index index, const Coord& x, const Place& place) {
      Site site{place, system.time(), now.phi_at(index), now.pi_at(index), {}, energy[index]};
      for (int axis = 0; axis < place.dimensions; ++axis) {
        site.gradient[axis] = central_difference(parts, x, axis) / place.spacing;
      }
      auto sum = sums.begin();
      for (const auto& observable : observables_) *sum++ += observable.second(site);
    });
  });
  grid.domain().sum(sums);
  auto sum = sums.begin();
  for (const auto& observable : observables_) {
    record.values[observable.first] = *sum++ / static_cast<double>(grid.geometry().sites());
  }
}

}  // namespace diracsea
