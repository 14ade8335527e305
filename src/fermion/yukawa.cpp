#include "fermion/yukawa.hpp"

#include <algorithm>
#include <numeric>

namespace diracsea {
namespace {

/// For a real mass the second part is empty, and so null.
RowOf parts_in(std::array<Field, 4>& parts) {
  return {parts[0].data(), parts[1].empty() ? nullptr : parts[1].data()};
}

ConstRowOf to_read(const RowOf& row) { return {row[0], row[1]}; }

RowOf parts_in(RowArray<double>& array, Index plane, Index row) {
  return {array.row(0, plane, row), array.members() > 1 ? array.row(1, plane, row) : nullptr};
}

}  // namespace

Yukawa::Yukawa(const ProcessGrid& grid, Ensemble& ensemble, ScalarField& scalars,
               int phi_components, double first_step)
    : grid_(grid),
      ensemble_(ensemble),
      scalars_(scalars),
      shape_(scalars.values().shape()),
      components_(ensemble.plan().form.mass_components()),
      phi_components_(std::min(phi_components, components_)),
      factor_(-ensemble.model().multiplicity(grid.geometry().dims) * ensemble.plan().form.copies() /
              grid.geometry().cell_volume()),
      sea_(grid.geometry(), ensemble.model(), components_ == 2, first_step),
      row_(components_, shape_.pitch),
      zeros_(shape_.pitch),
      force_(grid.block(), grid.geometry().dims, 1, components_) {}

MassLaw Yukawa::mass_law(const StepScale& now) const {
  const FermionModel& model = ensemble_.model();
  return {now.scale_factor * model.mass, now.scale_factor * model.coupling, now.matched_step};
}

void Yukawa::update_background(Half source, const StepScale& now) {
  set_masses(source, mass_law(now));
}

void Yukawa::add_twin(ScalarField& twin) {
  twin_ = &twin;
  noise_force_.emplace(grid_.block(), grid_.geometry().dims, 1, components_);
}

ConstRowOf Yukawa::phi_row(Index plane, Index row) const {
  const RowArray<double>& phi = scalars_.values();
  if (components_ == 1) return {phi.row(0, plane, row), nullptr};
  return {phi.row(0, plane, row), phi_components_ == 2 ? phi.row(1, plane, row) : zeros_.data()};
}

// `row_` is scratch space in the shape that the counterterm's kernels take. Its `phi` holds a row's
// masses, matched to the step, and its `pi` gathers the source, which is -dH/dM.
void Yukawa::find_masses(const MassLaw& law, Index plane, Index row) const {
  matched_masses(law, phi_row(plane, row), shape_.length(), parts_in(row_.phi));
}

void Yukawa::set_masses(Half source, const MassLaw& law) {
  force_of_.reset();
  shape_.each_row([&](Index plane, Index row) {
    find_masses(law, plane, row);
    ensemble_.set_masses(source, plane, row, to_read(parts_in(row_.phi)));
  });
}

std::array<Field, 2> Yukawa::masses(const MassLaw& law) const {
  std::array<Field, 2> all;
  for (int c = 0; c < components_; ++c) all[c].reserve(grid_.block().sites());
  shape_.each_row([&](Index plane, Index row) {
    find_masses(law, plane, row);
    for (int c = 0; c < components_; ++c) {
      all[c].insert(all[c].end(), row_.phi[c].begin(), row_.phi[c].begin() + shape_.length());
    }
  });
  return all;
}

// Where the members hold only the lower band, the correlator is C = 1/2 - (their sum), and the unit
// matrix's part of <psi^+ beta psi> = -Tr(beta C) must be added by hand. It vanishes if beta is a
// traceless matrix. For a staggered field of one component, beta is the sign (-1)^(x0 + x1 + x2).
double Yukawa::identity_at(Index plane, Index row) const {
  const EnsemblePlan& plan = ensemble_.plan();
  if (plan.form.reals() > 1 || plan.identity_weight == 0) return 0;
  const Coord first{shape_.origin[0] + plane, shape_.origin[1] + row, shape_.origin[2]};
  return staggered_sign(first) * plan.identity_weight * factor_;
}

void Yukawa::add_sea_source(const MassLaw& law, Index plane, Index row, double scale) const {
  sea_.add_slope(law.step, {to_read(parts_in(row_.phi)), parts_in(row_.pi), shape_.length()},
                 scale);
  double identity = scale * identity_at(plane, row);
  if (identity == 0) return;
  const auto [constant, linear, quadratic] = sea_.identity_weight(law.step).in_source;
  for (Index x = 0; x < shape_.length(); ++x, identity = -identity) {
    const double square = row_.phi[0][x] * row_.phi[0][x];
    row_.pi[0][x] += identity * (constant + square * (linear + square * quadratic));
  }
}

double Yukawa::find_force(Half source, const MassLaw& law, Index plane, Index row) {
  const RowOf by_matched_mass = parts_in(row_.pi);
  const auto chain_rule_into = [&](RowArray<double>& force) {
    return force_from_source(law, phi_row(plane, row), to_read(by_matched_mass), shape_.length(),
                             ensemble_.model().coupling / scalars_.z_of(0),
                             parts_in(force, plane, row));
  };
  if (noise_force_) {
    ensemble_.get_bilinears(source, /*noise=*/true, plane, row, factor_, by_matched_mass);
    chain_rule_into(*noise_force_);
  }
  find_masses(law, plane, row);
  ensemble_.get_bilinears(source, /*noise=*/false, plane, row, factor_, by_matched_mass);
  add_sea_source(law, plane, row, 0.5);  // Q and P each take half of the counterterm
  return chain_rule_into(force_);
}

double Yukawa::back_react(Half source, const StepScale& now, double time) {
  if (!ensemble_.sums_bilinears()) return 0;
  const MassLaw law = mass_law(now);
  bool is_known = force_of_ == source;
  if (!is_known) mass_term_ = 0;
  if (!is_known && grid_.geometry().has_uniform_axes()) {
    shape_.each_row(
        [&](Index plane, Index row) { mass_term_ += find_force(source, law, plane, row); });
    uniform_.average(force_);
    if (noise_force_) uniform_.average(*noise_force_);
    is_known = true;
  }
  shape_.each_row([&](Index plane, Index row) {
    if (!is_known) mass_term_ += find_force(source, law, plane, row);
    for (int c = 0; c < phi_components_; ++c) {
      const auto add = [&](const RowArray<double>& force, ScalarField& target) {
        add_scaled_row(force.row(c, plane, row), shape_.length(), time,
                       target.momenta().row(c, plane, row));
      };
      add(force_, scalars_);
      if (!noise_force_) continue;
      add(force_, *twin_);
      add(*noise_force_, *twin_);
    }
  });
  force_of_ = source;
  return mass_term_;
}

// With s(omega) = sqrt(1 - h^2 omega^2 / 4) for the step h, the unit matrix in the correlator (see
// `identity_at`) has the energy density +-M <s>, where <> is the mean over the lattice's momenta.
// `for_each_sea_row` adds it with <s> at M = 0. This is the rest, found by integrating
// d<s>/d(M^2) = -h^2 <1/s> / 8 with the series of <1/s> in M^2.
Field Yukawa::nonlinear_identity_energy(const MassLaw& law) const {
  if (identity_at(0, 0) == 0) return {};
  const std::array<double, 3> series = sea_.identity_weight(law.step).in_source;
  Field energy(grid_.block().sites());
  shape_.each_row([&](Index plane, Index row) {
    find_masses(law, plane, row);
    double factor = -identity_at(plane, row) * law.step * law.step / 8;
    for (Index x = 0; x < shape_.length(); ++x, factor = -factor) {
      const double mass = row_.phi[0][x];
      const double square = mass * mass;
      energy[shape_.site(plane, row) + x] =
          factor * mass * square * (series[0] + square * (series[1] / 2 + square * series[2] / 3));
    }
  });
  return energy;
}

double Yukawa::counterterm_sum(const MassLaw& law) const {
  Field sums(shape_.length());
  shape_.each_row([&](Index plane, Index row) {
    find_masses(law, plane, row);
    sea_.add_energy(law.step, row_, sums);
  });
  return std::reduce(sums.begin(), sums.end());
}

void Yukawa::for_each_sea_row(const MassLaw& law,
                              const std::function<void(const SeaRow&)>& visit) const {
  const Index length = shape_.length();
  const RowOf source = parts_in(row_.pi);
  Field energy(length);
  shape_.each_row([&](Index plane, Index row) {
    find_masses(law, plane, row);
    std::ranges::fill(energy, 0);
    sea_.add_energy(law.step, row_, energy);
    if (double identity = identity_at(plane, row); identity != 0) {
      identity *= sea_.identity_weight(law.step).in_energy;
      for (Index x = 0; x < length; ++x, identity = -identity) {
        energy[x] += identity * row_.phi[0][x];
      }
    }

    for (Field& part : row_.pi) std::ranges::fill(part, 0);
    add_sea_source(law, plane, row, 1);
    double mass_term = 0;
    for (int c = 0; c < components_; ++c) {
      mass_term += std::transform_reduce(source[c], source[c] + length, row_.phi[c].data(), 0.0);
    }
    // The members give the vacuum condensate at step h, which the source above subtracts. Add its
    // value for h -> 0, so that the output is the physical condensate.
    find_masses({law.bare, law.coupling, 0}, plane, row);
    sea_.add_slope(0, {to_read(parts_in(row_.phi)), source, length}, -1);
    visit({shape_.site(plane, row), energy, to_read(source), mass_term});
  });
}

}  // namespace diracsea
