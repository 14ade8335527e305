#include "gauge/sector.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "gauge/felt_strength.hpp"
#include "gauge/names.hpp"
#include "gauge/observables/observables.hpp"
#include "gauge/starts/term.hpp"
#include "sector/row_state.hpp"

namespace diracsea {
namespace {

std::vector<std::unique_ptr<GaugeField>> make_fields(const SectorContext& context,
                                                     const GaugeModel& model) {
  std::vector<std::unique_ptr<GaugeField>> fields;
  fields.reserve(model.groups.size());
  for (const GroupModel& group : model.groups) {
    fields.push_back(std::make_unique<GaugeField>(context.grid, context.clock, group));
  }
  return fields;
}

std::string number_path(const GaugeField& field, std::string_view name) {
  return fmt::format("gauge/{}_{}", name_of(field.group()), name);
}

}  // namespace

GaugeSector::GaugeSector(const SectorContext& context, const GaugeSetup& setup)
    : grid_(context.grid),
      clock_(context.clock),
      scalars_(*context.find<ScalarSector>()),
      solves_gauss_(setup.gauge.solves_gauss),
      seed_(setup.seed),
      fields_(make_fields(context, setup.gauge)),
      gauged_scalars_(scalars_.fields(), gauged_scalars_of(setup.scalar, setup.gauge),
                      field(Group::kU1), field(Group::kSu2)),
      stored_violations_(fields_.size()),
      largest_fields_(fields_.size()) {
  laws_.reserve(fields_.size());
  for (const auto& field : fields_) laws_.emplace_back(*field, sources_);
  if (gauged_scalars_.all().empty()) return;
  scalars_.fields().couple_to(gauged_scalars_);
  add_charge_source([this](Group group, RowArray<double>& density) {
    return gauged_scalars_.add_charges(group, density);
  });
}

GaugeField* GaugeSector::field(Group group) const {
  for (const auto& field : fields_) {
    if (field->group() == group) return field.get();
  }
  return nullptr;
}

void GaugeSector::scale_momenta(double factor) {
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    fields_[i]->finish_drift();
    for (double& momentum : fields_[i]->momenta().values()) momentum *= factor;
    for (double& charge : laws_[i].static_charges().values()) charge *= factor;
  }
}

void GaugeSector::drift(const FieldDrift& /*drift*/) {
  for (const auto& field : fields_) field->finish_drift();
}

void GaugeSector::prepare_kick(const Leapfrog& move) {
  for (const auto& field : fields_) field->prepare_kick(move);
}

double GaugeSector::kick(const Leapfrog& move) {
  double trace = 0;
  for (const auto& field : fields_) trace += field->kick(move);
  return trace;
}

std::string GaugeSector::start(const LazyStress& /*so_far*/) {
  for (const auto& field : fields_) start_gauge_field(*field, scalars_, seed_);
  return "";
}

// A branch leaves E alone unless its charges differ from those of the first run, as they do when it
// adds fermions. So with the same input it continues that run exactly.
std::string GaugeSector::solve_constraint(const LazyStress& /*so_far*/, bool is_branch) {
  std::vector<std::string> remarks;
  for (std::size_t i = 0; i < laws_.size(); ++i) {
    constexpr double kRoundOff = 1e-13;
    if (is_branch && laws_[i].violation() <= 2 * stored_violations_[i] + kRoundOff) continue;
    const std::string group = title_of(fields_[i]->group());
    if (solves_gauss_) {
      constexpr double kNotableLoss = 0.1;
      const auto squares = [&] { return grid_.domain().sum(fields_[i]->electric_sums().squares); };
      const double given = squares();
      laws_[i].solve();
      if (const double lost = given - squares(); lost > kNotableLoss * given) {
        remarks.push_back(fmt::format(
            "Gauss's law takes {:.0f} % of the given electric energy of {} away, since no charges "
            "make that field. With `gauge.gauss: keep` it stays, as the field of static charges",
            100 * lost / given, group));
      }
    }
    const double left = laws_[i].accept_mismatch();
    if (left == 0) continue;
    remarks.push_back(
        solves_gauss_ && !is_branch
            ? fmt::format("the box has a net {} charge, so a static background of density {:.3g} "
                          "cancels it in Gauss's law",
                          group, left)
            : fmt::format("Gauss's law for {} holds with static charges of rms density {:.3g}",
                          group, left));
  }
  return fmt::format("{}", fmt::join(remarks, "; "));
}

std::vector<SharedArray> GaugeSector::state() {
  std::vector<SharedArray> arrays;
  const auto add = [&](const std::string& name, RowArray<double>& array, int component) {
    arrays.push_back(row_state("gauge/" + name, grid_, array, 0, component));
  };
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    GaugeField& field = *fields_[i];
    for (int c = 0; c < field.links().shape().components; ++c) {
      add(link_name(field.group(), c), field.links(), c);
    }
    for (int c = 0; c < field.momenta().shape().components; ++c) {
      add(vector_name(field.group(), "momentum", c), field.momenta(), c);
    }
    for (int colour = 0; colour < field.colours(); ++colour) {
      add(name_of(field.group()) + "_static_charge" + colour_suffix(field.group(), colour),
          laws_[i].static_charges(), colour);
    }
  }
  return arrays;
}

std::vector<std::span<double>> GaugeSector::replicated_arrays() {
  std::vector<std::span<double>> arrays;
  for (const auto& field : fields_) {
    arrays.insert(arrays.end(), {field->links().values(), field->momenta().values()});
  }
  return arrays;
}

void GaugeSector::save(NamedNumbers& numbers, const LazyStress& /*total*/) const {
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    numbers[number_path(*fields_[i], "deferred_drift")] = {fields_[i]->deferred_drift()};
    numbers[number_path(*fields_[i], "gauss_violation")] = {laws_[i].violation()};
  }
}

void GaugeSector::prepare(const Restoration& from) {
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    GaugeField& field = *fields_[i];
    field.set_deferred_drift(from.numbers.at(number_path(field, "deferred_drift")).at(0));
    stored_violations_[i] = from.numbers.at(number_path(field, "gauss_violation")).at(0);
  }
}

void GaugeSector::measure_series(Record& row, Stress& stress) const {
  const int d = grid_.geometry().dims;
  const auto sites = static_cast<double>(grid_.geometry().sites());
  double violation = 0;
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    const GaugeField& field = *fields_[i];
    const ElectricSums e = field.electric_sums();
    const MagneticSums b = field.magnetic_now();
    std::array sums{e.momenta[0], e.momenta[1], e.momenta[2], e.squares, b.energy};
    grid_.domain().sum(sums);
    largest_fields_[i] = grid_.domain().max(
        field.model().has_outside_fields() ? felt_magnetic_now(field).largest : b.largest);

    const double physical = field.electric_unit() / clock_.scale_factor;
    const double electric = field.weight() * physical * physical * sums[3] / (2 * sites);
    const double magnetic = field.weight() * clock_.a_to_the(-4) * sums[4] / sites;
    const std::string group = name_of(field.group());
    row.values["energy_" + group + "_electric"] = electric;
    row.values["energy_" + group + "_magnetic"] = magnetic;
    for (int axis = 0; axis < d && field.group() == Group::kU1; ++axis) {
      row.values[vector_name(Group::kU1, "electric_mean", axis)] = physical * sums[axis] / sites;
    }
    stress.energy += electric + magnetic;
    stress.gravitating += electric + magnetic;
    stress.trace += (d - 3) * field.z() * (magnetic - electric);
    violation = std::max(violation, laws_[i].violation());
  }
  row.values["gauss_violation"] = violation;
}

void GaugeSector::measure_spectra(Record& row, const LazyStress& /*total*/) const {
  if (const GaugeField* u1 = field(Group::kU1)) measure_u1_spectra(*u1, clock_.scale_factor, row);
}

void GaugeSector::add_snapshot(SnapshotFields& fields) const {
  for (const auto& field : fields_) add_gauge_snapshot(*field, clock_.scale_factor, fields);
}

// The phase of a plaquette is e Q B dx^2, or g B dx^2. The lattice has its sine in place of it.
void GaugeSector::review_row(const Record& /*row*/, Concerns& concerns) const {
  const Geometry& geometry = grid_.geometry();
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    const GaugeField& field = *fields_[i];
    const bool is_u1 = field.group() == Group::kU1;
    double charge = is_u1 ? other_charge_ : 1;
    if (is_u1) {
      for (const GaugedScalar& scalar : gauged_scalars_.all()) {
        charge = std::max(charge, std::abs(scalar.charge));
      }
    }
    const double phase =
        field.model().coupling * charge * largest_fields_[i] * geometry.spacing * geometry.spacing;
    if (!(phase > 1)) continue;
    concerns.warnings[name_of(field.group()) + " beyond the lattice"] = fmt::format(
        "at t = {:g}, the magnetic field of {} is beyond the lattice: {} reaches {:.2g}, and "
        "should stay well below 1. Take a smaller lattice.spacing, or a weaker field.",
        clock_.time(), title_of(field.group()), is_u1 ? "e Q B dx^2" : "g B dx^2", phase);
  }
}

// The last kick has passed any NaN in a link on to the momenta.
bool GaugeSector::is_finite() const {
  return std::ranges::all_of(
      fields_, [](const auto& field) { return std::isfinite(field->electric_sums().squares); });
}

}  // namespace diracsea
