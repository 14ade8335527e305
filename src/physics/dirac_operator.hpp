#pragma once

#include "lattice/halo.hpp"
#include "physics/dirac_kernel.hpp"

namespace diracsea {

/// A Dirac operator on this rank's block: it hands rows of fields to the vector kernel.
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

  /// A kick that adds `time` G source. `aim` fills in the rest.
  KickRow<T> kick_by(double time) const {
    KickRow<T> row{};
    row.factor = static_cast<T>(time / (2 * grid_.geometry().spacing));
    row.wilson_r = static_cast<T>(model_.r());
    return row;
  }

  /// Points a kick at one row of `source`, and in place at the same row of `target`.
  static void aim(KickRow<T>& row, const RowPart& part, const HaloArray<T>& source, Index member,
                  const RowArray<T>& mass, T* target) {
    source.stencil(member, part, row.source);
    const RowShape& shape = source.shape();
    row.base = row.out = target == nullptr ? nullptr : target + shape.offset(part.plane, part.row);
    row.mass = mass.row(0, part.plane, part.row);
    const Index planes = shape.origin[0] + part.plane;
    const Index rows = planes + shape.origin[1] + part.row;
    row.odd = {(planes & 1) != 0, (rows & 1) != 0, ((rows + shape.origin[2]) & 1) != 0};
  }

  const DiracKernel<T> kernel;

 private:
  const ProcessGrid& grid_;
  DiracForm form_;
  FermionModel model_;
};

}  // namespace diracsea
