#pragma once

#include "fermion/dirac/dirac_kernel.hpp"
#include "fermion/model.hpp"
#include "lattice/halo.hpp"

namespace diracsea {

/// A Dirac operator on this rank's block: it hands patches of fields to the vector kernel.
template <class T>
class DiracOperator {
 public:
  DiracOperator(const ProcessGrid& grid, const DiracForm& form, const FermionModel& model)
      : kernel(dirac_kernel<T>(form)), grid_(grid), form_(form), model_(model) {}

  RowArray<T> new_mass() const { return {grid_.block(), form_.dims, form_.mass_components()}; }

  /// The kernel's mass for one component of the scalar.
  struct MassOfField {
    double offset;
    double slope;

    T operator()(double phi) const { return static_cast<T>(offset + slope * phi); }
  };

  MassOfField mass_of_field(int component) const {
    const double unit = 2 * grid_.geometry().spacing;
    return {component == 0 ? unit * model_.mass + 2 * form_.dims * model_.r() : 0,
            -unit * model_.coupling};
  }

  void set_mass(const std::array<Field, 2>& phi, RowArray<T>& mass) const {
    for (int c = 0; c < form_.mass_components(); ++c) {
      mass.fill(0, c, [of = mass_of_field(c), values = phi[c].data()](Index site) {
        return of(values[site]);
      });
    }
  }

  /// The kick that adds `time` G source to a patch of the field at `target`, in place.
  Kick<T> aim(double time, const HaloArray<T>& source, Index member, const RowArray<T>& mass,
              T* target, const Patch& patch) const {
    const RowShape& shape = source.shape();
    T* first = target == nullptr ? nullptr : target + shape.offset(patch.plane, patch.rows.begin);
    const Index planes = shape.origin[0] + patch.plane;
    const Index rows = planes + shape.origin[1] + patch.rows.begin;
    return {.source = source.stencil(member, patch),
            .base = first,
            .out = first,
            .mass = mass.row(0, patch.plane, patch.rows.begin),
            .mass_stride = mass.shape().row_stride,
            .ahead = 0,
            .factor = static_cast<T>(time / (2 * grid_.geometry().spacing)),
            .wilson_r = static_cast<T>(model_.r()),
            .odd = {(planes & 1) != 0, (rows & 1) != 0, ((rows + shape.origin[2]) & 1) != 0}};
  }

  const DiracKernel<T> kernel;

 private:
  const ProcessGrid& grid_;
  DiracForm form_;
  FermionModel model_;
};

}  // namespace diracsea
