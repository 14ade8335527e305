#include "gauge/outside_fields.hpp"

#include <algorithm>
#include <numbers>

#include "scalar/starts/site_formula.hpp"

namespace diracsea {

bool GroupModel::outside_is_uniform_along(int axis, int dims) const {
  for (int k = 0; k < std::min<int>(planes_in(dims), std::ssize(flux)); ++k) {
    if (flux[k] != 0 && plane_of(dims, k).k != axis) return false;
  }
  return std::ranges::none_of(
      external, [&](const std::string& text) { return names_coordinate(text, axis); });
}

FormulaSource OutsideFields::external_source(const GroupModel& model, int dims, int axis) {
  FormulaSource source =
      formula_in_space("the external potential", model.external[axis], model.constants, dims);
  source.variables.emplace_back("t");
  return source;
}

OutsideFields::OutsideFields(const Geometry& geometry, const GroupModel& model)
    : geometry_(geometry) {
  for (int k = 0; k < planes_in(geometry.dims) && model.has_flux(); ++k) {
    const Plane plane = plane_of(geometry.dims, k);
    uniform_[k] = 2 * std::numbers::pi * model.flux[k] /
                  (model.coupling * geometry.length(plane.i) * geometry.length(plane.j));
  }
  for (int axis = 0; axis < std::ssize(model.external); ++axis) {
    const FormulaSource source = external_source(model, geometry.dims, axis);
    const auto is_coordinate = [&](const FormulaStep& step) {
      return step.kind == FormulaStep::Kind::kVariable && step.variable < geometry.dims;
    };
    formulas_.push_back(
        {NumericFormula(source), std::ranges::none_of(parse_formula(source), is_coordinate)});
  }
}

void OutsideFields::add_to(const RowArray<double>& potential, double time,
                           RowArray<double>& sum) const {
  std::ranges::copy(potential.values(), sum.values().begin());
  add_flux(sum);
  add_external(time, 1, sum);
}

// A_j gains B x_i. That jumps by B L_i at the edge of the box, which the last link along i makes up
// for with -B L_i x_j / dx. Then every plaquette has the same flux, but for whole turns of 2 pi.
void OutsideFields::add_flux(RowArray<double>& sum) const {
  const RowShape& shape = sum.shape();
  const int dims = geometry_.dims;
  for (int k = 0; k < planes_in(dims); ++k) {
    if (uniform_[k] == 0) continue;
    const Plane plane = plane_of(dims, k);
    const Index last = geometry_.size[plane.i] - 1;
    const double step = uniform_[k] * geometry_.spacing;
    const double jump = uniform_[k] * geometry_.length(plane.i);
    shape.each_row([&](Index in_planes, Index in_rows) {
      double* along_i = sum.row(0, in_planes, in_rows) + plane.i * shape.pitch;
      double* along_j = sum.row(0, in_planes, in_rows) + plane.j * shape.pitch;
      for (Index n = 0; n < shape.length(); ++n) {
        const Coord x{shape.origin[0] + in_planes, shape.origin[1] + in_rows, shape.origin[2] + n};
        const Index x_i = x[plane.i + 3 - dims];
        along_j[n] += step * static_cast<double>(x_i);
        if (x_i == last) along_i[n] -= jump * static_cast<double>(x[plane.j + 3 - dims]);
      }
    });
  }
}

void OutsideFields::add_external(double time, double factor, RowArray<double>& sum) const {
  const RowShape& shape = sum.shape();
  const int dims = geometry_.dims;
  std::vector<Field> variables(dims + 1, Field(shape.length(), time));
  std::vector<const double*> pointers(variables.size());
  std::ranges::transform(variables, pointers.begin(), [](const Field& one) { return one.data(); });
  Field values(shape.length());
  for (int axis = 0; axis < std::ssize(formulas_); ++axis) {
    const Formula& formula = formulas_[axis];
    const auto position = [&](int direction, Index n) {
      const double middle = shape.axis[direction] == axis ? 0.5 : 0;
      return (static_cast<double>(shape.origin[direction] + n) + middle) * geometry_.spacing;
    };
    for (Index n = 0; n < shape.length(); ++n) {
      variables[dims - 1][n] = position(RowShape::kSites, n);
    }
    shape.each_row([&](Index plane, Index row) {
      if (!formula.is_uniform || (plane == 0 && row == 0)) {
        if (dims == 3) std::ranges::fill(variables[0], position(RowShape::kPlanes, plane));
        if (dims > 1) std::ranges::fill(variables[dims - 2], position(RowShape::kRows, row));
        std::ranges::fill(values, 0);
        formula.values.add_values(pointers, shape.length(), values.data());
      }
      double* out = sum.row(0, plane, row) + axis * shape.pitch;
      for (Index n = 0; n < shape.length(); ++n) out[n] += factor * values[n];
    });
  }
}

}  // namespace diracsea
