#include "scalar/observables/scalar_rows.hpp"

#include <algorithm>
#include <utility>

namespace diracsea {
namespace {

std::vector<int> partners_of(const std::vector<NamedField>& fields) {
  std::vector<int> partners;
  for (const NamedField& field : fields) {
    const auto first = static_cast<int>(partners.size());
    for (int c = 0; c < field.components(); ++c) {
      partners.push_back(field.representation.is_complex() ? first + (c ^ 1) : first);
    }
  }
  return partners;
}

}  // namespace

ScalarRows::ScalarRows(const ProcessGrid& grid, std::vector<NamedField> fields,
                       const JointPotential& potential)
    : grid_(grid),
      fields_(std::move(fields)),
      potential_(potential),
      partners_(partners_of(fields_)),
      window_(grid, static_cast<int>(partners_.size())),
      energy_length_(RowShape(grid.block(), grid.geometry().dims, 1, sizeof(double)).pitch),
      energy_(energy_length_ * sizeof(double)),
      sums_(partners_.size()),
      origins_(partners_.size()) {}

void ScalarRows::sweep(const ScalarView& view, const Visit& visit, Density density) {
  const Geometry& geometry = grid_.geometry();
  const double link = view.scale_factor * geometry.spacing;
  const Index stride = view.pi.shape().member_stride;
  const bool is_total = density == Density::kTotal;
  const int components = is_total ? static_cast<int>(sums_.size()) : fields_.front().components();
  auto* energy = reinterpret_cast<double*>(energy_.data());
  std::ranges::fill(sums_, ComponentSums{});
  const double link_weight = 1 / (4 * link * link);
  std::vector<double> plain_weights;  // a gauged field has covariant differences in their place
  std::vector<int> gauged_firsts;
  for (const NamedField& field : fields_) {
    const auto first = static_cast<int>(plain_weights.size());
    if (first < components && view.is_gauged(first)) gauged_firsts.push_back(first);
    plain_weights.resize(first + field.components(), view.is_gauged(first) ? 0 : link_weight);
  }
  if (view.gauge != nullptr) view.gauge->prepare_rows();
  window_.exchange(view.fields());
  window_.for_each_row(view.fields(), [&](const WindowRow& row) {
    std::fill_n(energy, energy_length_, 0.0);
    if (is_total) {
      potential_.add_values({.phi = row.values, .stride = row.pitch, .count = row.length},
                            view.scale_factor, energy);
    }
    const double* pi = view.pi.row(0, row.plane, row.row);
    for (int c = 0; c < components; ++c) {
      if (row.plane == 0 && row.row == 0) origins_[c] = *row.component(c);
      sweep_component_row({.row = row,
                           .component = c,
                           .dims = geometry.dims,
                           .pi = pi + c * stride,
                           .partner_pi = pi + partners_[c] * stride,
                           .kinetic_weight = view.velocity_scale * view.velocity_scale / 2,
                           .link_weight = plain_weights[c],
                           .origin = origins_[c]},
                          energy, sums_[c]);
    }
    for (const int first : gauged_firsts) {
      sums_[first].gradient += view.gauge->add_gradient_energy(first, row, link_weight, energy);
    }
    visit({view, row, energy});
  });
}

}  // namespace diracsea
