#pragma once

#include <algorithm>
#include <memory>
#include <utility>

#include "fermion/dirac/dirac_kernel.hpp"
#include "fermion/dirac/gauged_kernel.hpp"
#include "fermion/model.hpp"
#include "lattice/halo.hpp"

namespace diracsea {

/// The classical fields that the Dirac operator depends on, in the form that the kernel takes.
template <class T>
struct DiracBackground {
  RowArray<T> mass;                        // 2 dx M, plus the Wilson term's diagonal
  std::unique_ptr<DiracLinks<T>> links{};  // null without gauge fields
};

/// A Dirac operator on this rank's block: it hands patches of fields to the vector kernel.
template <class T>
class DiracOperator {
 public:
  DiracOperator(const ProcessGrid& grid, const DiracForm& form, const FermionModel& model,
                bool bundles = false)
      : kernel(form.is_gauged() ? gauged_kernels<T>(form).dirac : dirac_kernel<T>(form, bundles)),
        grid_(grid),
        form_(form),
        model_(model) {}

  DiracBackground<T> new_background() const {
    return {RowArray<T>(grid_.block(), form_.dims, form_.mass_components()), new_links()};
  }

  /// For a constant mass. It holds a single row, which stands for every row.
  DiracBackground<T> new_uniform_background() const {
    Block row = grid_.block();
    std::fill_n(row.extent.begin(), form_.dims - 1, 1);
    return {RowArray<T>(row, form_.dims, form_.mass_components()), new_links()};
  }

  /// The Wilson term's diagonal, which the kernel's mass includes.
  double wilson_diagonal() const { return 2 * form_.dims * model_.r(); }

  /// Stores `count` masses of one component as the kernel takes them.
  void convert_masses(const double* masses, Index count, int component, T* out) const {
    const double unit = 2 * grid_.geometry().spacing;
    const double offset = component == 0 ? wilson_diagonal() : 0;
    for (Index x = 0; x < count; ++x) out[x] = static_cast<T>(offset + unit * masses[x]);
  }

  /// Describes the kick target += time G source on one patch. See `Half` for G.
  Kick<T> kick_of(double time, const HaloArray<T>& source, Index member,
                  const DiracBackground<T>& background, T* target, const Patch& patch) const {
    const RowArray<T>& mass = background.mass;
    const RowShape& shape = source.shape();
    T* first = target == nullptr ? nullptr : target + shape.offset(patch.plane, patch.rows.begin);
    const Index planes = shape.origin[0] + patch.plane;
    const Index rows = planes + shape.origin[1] + patch.rows.begin;
    const bool is_uniform = mass.shape().extent != shape.extent;
    return {.source = source.stencil(member, patch),
            .base = first,
            .out = first,
            .mass = is_uniform ? mass.row(0, 0, 0) : mass.row(0, patch.plane, patch.rows.begin),
            .mass_stride = is_uniform ? 0 : mass.shape().row_stride,
            .ahead = 0,
            .factor = static_cast<T>(time / (2 * grid_.geometry().spacing)),
            .wilson_r = static_cast<T>(model_.r()),
            .odd = {(planes & 1) != 0, (rows & 1) != 0, ((rows + shape.origin[2]) & 1) != 0},
            .links = background.links.get(),
            .plane = patch.plane,
            .row = patch.rows.begin};
  }

  const DiracKernel<T> kernel;

 private:
  std::unique_ptr<DiracLinks<T>> new_links() const {
    return form_.is_gauged() ? std::make_unique<DiracLinks<T>>(grid_, form_) : nullptr;
  }

  const ProcessGrid& grid_;
  DiracForm form_;
  FermionModel model_;
};

}  // namespace diracsea
