#include "run/extensions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "base/error.hpp"
#include "input/schema.hpp"
#include "lattice/ghosted_field.hpp"
#include "scalar/observables/observables.hpp"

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
  Place place;
  place.dimensions = geometry.dims;
  place.spacing = geometry.spacing;
  place.vev = system.potential().vev();
  for (int axis = 0; axis < geometry.dims; ++axis) place.box[axis] = geometry.length(axis);
  for_each_site(system.grid().block(), [&](Index site, const Coord& x) {
    for (int axis = 0; axis < geometry.dims; ++axis) {
      place.position[axis] = static_cast<double>(x[axis]) * geometry.spacing;
    }
    visit(site, x, place);
  });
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
  const auto is_named_so = [&](const auto& type) { return type.name == name; };
  check_added_name(
      name, starts_.contains(name) || std::ranges::any_of(config::start_types(), is_named_so));
  for (const auto& parameter : defaults) {
    check_added_name(parameter.first, parameter.first == "type");
  }
  start_types_[name] = defaults;
  starts_[name] = std::move(start);
}

void Extensions::add_observable(const std::string& name, Program::Observable density) {
  check_added_name(name, std::count(kOwnSeries.begin(), kOwnSeries.end(), name) > 0 ||
                             observables_.contains(name));
  observables_[name] = std::move(density);
}

void Extensions::apply_start(const CustomStart& term, const System& system,
                             ScalarState& state) const {
  const Program::Start& start = starts_.at(term.name);
  for_each_place(system, [&](Index site, const Coord& /*x*/, const Place& place) {
    const FieldValue value = start(place, term.parameters);
    if (!std::isfinite(std::abs(value.phi) + std::abs(value.pi))) {
      throw InputError(fmt::format("the start `{}` gives a value that is not finite", term.name));
    }
    state.phi[0][site] += value.phi.real();
    state.pi[0][site] += value.pi.real();
    if (state.components == 2) {
      state.phi[1][site] += value.phi.imag();
      state.pi[1][site] += value.pi.imag();
    } else if (value.phi.imag() != 0 || value.pi.imag() != 0) {
      throw InputError(fmt::format(
          "the start `{}` gives an imaginary part; set `scalar.field: complex`", term.name));
    }
  });
}

void Extensions::measure(const System& system, const ScalarState& now, Record& record) const {
  if (observables_.empty()) return;
  const ProcessGrid& grid = system.grid();
  const Field energy = scalar_energy_density(grid, system.potential(), now).total;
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
