#include "run/extensions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <stdexcept>

#include "base/error.hpp"
#include "scalar/sector.hpp"
#include "scalar/starts/custom.hpp"

namespace diracsea {
namespace {

/// The names that a program's own observable may not take. Columns that were added after release 1
/// are not listed: a program may already use such a name, and then its own column wins.
constexpr std::array kSeriesOfRelease1{"time",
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

/// Shows a row's sites as the library's observables see them.
class SiteReader {
 public:
  explicit SiteReader(const System& system)
      : grid_(system.grid()),
        fields_(system.scalars().model().fields()),
        vev_(system.scalars().potential().along(0).vev()),
        scalars_(fields_.size()) {
    for (std::size_t f = 0; f < fields_.size(); ++f) scalars_[f].name = fields_[f].name;
    site_.time = system.time();
    site_.scale_factor = system.clock().scale_factor;
    site_.hubble = system.clock().hubble;
    site_.extra_scalars = std::span(scalars_).subspan(1);
  }

  /// Call it before reading the row's sites.
  void begin_row(const ScalarRow& row) {
    const WindowRow& window = row.fields;
    differences_.resize(row.view.phi.members() * 3 * window.length);
    int first = 0;
    for (const NamedField& field : fields_) {
      if (row.view.is_gauged(first)) {
        row.view.gauge->find_central_differences(first, window, differences(window, first, 0));
      }
      for (int c = first; c < first + field.components() && !row.view.is_gauged(first); ++c) {
        for (int axis = 0; axis < grid_.geometry().dims; ++axis) {
          const double* above = window.component(c) + window.above[axis];
          std::transform(above, above + window.length, window.component(c) + window.below[axis],
                         differences(window, c, axis), std::minus());
        }
      }
      first += field.components();
    }
  }

  /// Valid until the next call.
  const Site& read(const ScalarRow& row, Index x) {
    const Geometry& geometry = grid_.geometry();
    int first = 0;
    for (std::size_t f = 0; f < fields_.size(); ++f) {
      const auto read_entry = [&](int real, Complex& value, Complex& velocity, auto& gradient) {
        const auto both_parts = [&](const auto& part) {
          return Complex(part(real), fields_[f].representation.is_complex() ? part(real + 1) : 0);
        };
        value = both_parts([&](int c) { return row.fields.component(c)[x]; });
        velocity = both_parts([&](int c) { return row.velocity(c, x); });
        for (int axis = 0; axis < geometry.dims; ++axis) {
          gradient[axis] = both_parts([&](int c) { return differences(row.fields, c, axis)[x]; }) /
                           (2 * geometry.spacing);
        }
      };
      ExtraScalar& scalar = scalars_[f];
      read_entry(first, scalar.value, scalar.velocity, scalar.gradient);
      if (fields_[f].representation.is_doublet()) {
        read_entry(first + 2, scalar.value_2, scalar.velocity_2, scalar.gradient_2);
      }
      first += fields_[f].components();
    }
    const Coord in_block{row.fields.plane, row.fields.row, x};
    Coord place = grid_.block().origin;
    for (int axis = 0; axis < geometry.dims; ++axis)
      place[axis] += in_block[axis + 3 - geometry.dims];
    site_.place = place_at(geometry, place, vev_);
    site_.phi = scalars_.front().value;
    site_.pi = scalars_.front().velocity;
    site_.gradient = scalars_.front().gradient;
    site_.phi_2 = scalars_.front().value_2;
    site_.pi_2 = scalars_.front().velocity_2;
    site_.gradient_2 = scalars_.front().gradient_2;
    site_.energy_density = row.energy[x];
    return site_;
  }

 private:
  /// Twice the spacing times the gradient of one real component, along the present row.
  double* differences(const WindowRow& row, int component, int axis) {
    return &differences_[(3 * component + axis) * row.length];
  }

  const ProcessGrid& grid_;
  std::vector<NamedField> fields_;
  double vev_;
  std::vector<ExtraScalar> scalars_;  // phi too
  std::vector<double> differences_;
  Site site_;
};

}  // namespace

const ExtraScalar& Site::extra(std::string_view name) const {
  const auto found = std::ranges::find(extra_scalars, name, &ExtraScalar::name);
  if (found != extra_scalars.end()) return *found;
  throw std::out_of_range(fmt::format(
      "an observable asks for the scalar '{}', which is not among the input's extra_scalars",
      name));
}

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
  check_added_name(name, std::count(kSeriesOfRelease1.begin(), kSeriesOfRelease1.end(), name) > 0 ||
                             observables_.contains(name));
  observables_[name] = std::move(density);
}

void Extensions::measure(const System& system, Record& record) const {
  if (observables_.empty()) return;
  const ProcessGrid& grid = system.grid();
  SiteReader reader(system);
  std::vector<double> sums(observables_.size());
  grid.all().together([&] {
    system.scalars().for_each_row([&](const ScalarRow& row) {
      reader.begin_row(row);
      for (Index x = 0; x < row.fields.length; ++x) {
        const Site& site = reader.read(row, x);
        auto sum = sums.begin();
        for (const auto& observable : observables_) *sum++ += observable.second(site);
      }
    });
  });
  grid.domain().sum(sums);
  auto sum = sums.begin();
  for (const auto& observable : observables_) {
    record.values[observable.first] = *sum++ / static_cast<double>(grid.geometry().sites());
  }
}

}  // namespace diracsea
