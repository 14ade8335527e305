#include "fermion/charged/link_coupling.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fermion/dirac/dirac_matrices.hpp"

namespace diracsea {

LinkCoupling::LinkCoupling(const ProcessGrid& grid, Ensemble& ensemble, GaugeSector& gauge)
    : grid_(grid),
      ensemble_(ensemble),
      gauge_(gauge),
      factor_(-ensemble.model().multiplicity(grid.geometry().dims) /
              grid.geometry().cell_volume()) {
  gauge.note_matter_charge(largest_charge());
  const DiracForm& form = ensemble.plan().form;
  for (const Group group : kGroups) {
    if (group == Group::kU1 ? form.phases == 0 : !form.doublet) continue;
    const int components = ensemble.model().back_reaction ? form.dims * colours_of(group) : 0;
    felt_.push_back({gauge.field(group), RowArray<double>(grid.block(), form.dims, components)});
  }
}

double LinkCoupling::bytes(const Geometry& geometry, const Layout& layout,
                           const EnsemblePlan& plan) {
  const int colours = colours_felt(plan.form);
  const RowShape shape(layout.block(geometry, 0), geometry.dims, geometry.dims * colours,
                       sizeof(double));
  return (plan.checks_noise ? 2.0 : 1.0) * static_cast<double>(shape.member_stride) *
         sizeof(double);
}

std::vector<const GaugeField*> LinkCoupling::fields() const {
  std::vector<const GaugeField*> all(felt_.size());
  std::ranges::transform(felt_, all.begin(), &Felt::field);
  return all;
}

double LinkCoupling::largest_charge() const {
  const auto [left, right] = ensemble_.model().chiral_charges();
  return std::max(std::abs(left), std::abs(right));
}

void LinkCoupling::update_background(Half source, const StepScale& /*now*/) {
  currents_of_.reset();
  ensemble_.set_links(source, links());
}

void LinkCoupling::send_noise_to(NoiseTaker taker) {
  take_noise_ = std::move(taker);
  for (Felt& felt : felt_) {
    felt.noise.emplace(grid_.block(), grid_.geometry().dims, felt.current.shape().components);
  }
}

void LinkCoupling::find_currents(Half source, bool noise) {
  GaugeCurrents currents{.charges = ensemble_.model().chiral_charges()};
  for (Felt& felt : felt_) {
    RowArray<double>* const target = noise ? &felt.noise.value() : &felt.current;
    const double factor = -factor_ / 2 * felt.field->model().coupling;
    if (felt.field->group() == Group::kU1) {
      currents.u1 = target;
      currents.u1_factor = factor;
    } else {
      currents.su2 = target;
      currents.su2_factor = factor / 2;
    }
  }
  ensemble_.get_currents(source, noise, currents);
  for (RowArray<double>* const target : {currents.u1, currents.su2}) {
    if (target != nullptr) uniform_.average(*target);
  }
}

double LinkCoupling::back_react(Half source, const StepScale& now, double time) {
  if (currents_of_ != source) {
    find_currents(source, false);
    if (take_noise_) find_currents(source, true);
    currents_of_ = source;
  }
  const double conformal_time = time / now.scale_factor;
  for (Felt& felt : felt_) {
    felt.field->kick_by_current(felt.current, conformal_time);
    if (felt.noise) take_noise_(felt.field->group(), *felt.noise, conformal_time);
  }
  return 0;
}

double LinkCoupling::add_charges(Group group, RowArray<double>& density) {
  const EnsemblePlan& plan = ensemble_.plan();
  const DiracForm& form = plan.form;
  if (group == Group::kU1 ? form.phases == 0 : !form.doublet) return 0;
  const double unit = factor_ * gauge_.field(group)->model().coupling;

  // G over the coupling: Q + gamma5 q_phi / 2, or sigma^a / 2.
  std::vector<DensityTerm> terms;
  if (group == Group::kU1) {
    terms.push_back({unit_matrix(form.components()), ensemble_.model().charge, 0});
    if (form.phases == 2) {
      const DiracMatrix chirality = gamma5_of(dirac_basis(form.dims, true, false));
      terms.push_back(
          {in_each_colour(chirality, form.colours()), ensemble_.model().phi_charge / 2, 0});
    }
  } else {
    for (int a = 0; a < 3; ++a) {
      terms.push_back({kronecker(kPauli[a], unit_matrix(form.spins())), 0.5, a});
    }
  }
  RowArray<double> sums(grid_.block(), form.dims, colours_of(group));
  ensemble_.add_conserved_densities(terms, sums);
  grid_.ensemble().sum(sums.values());
  uniform_.average(sums);

  const double of_identity =
      group == Group::kU1 ? plan.identity_weight * form.components() * ensemble_.model().charge : 0;
  const RowShape& shape = sums.shape();
  shape.each_row([&](Index plane, Index row) {
    for (int c = 0; c < shape.components; ++c) {
      const double* sum = sums.row(0, plane, row) + c * shape.pitch;
      double* total = density.row(0, plane, row) + c * shape.pitch;
      for (Index x = 0; x < shape.length(); ++x) total[x] += unit * (sum[x] + of_identity);
    }
  });
  // The density is a difference of two terms, each as large as the charge of a filled band.
  double squares = 0;
  for (const DensityTerm& term : terms) {
    squares += std::pow(unit * term.factor * form.components() / 2, 2);
  }
  return squares * static_cast<double>(grid_.block().sites());
}

}  // namespace diracsea
