#pragma once

#include <algorithm>
#include <optional>

#include "fermion/bilinear_sums.hpp"
#include "fermion/dirac/gauged_kernel.hpp"

namespace diracsea {

/// On each link, the sum over the members of w times the link products of q, and that of p; see
/// `link_product_reals`. They are free of links, since the pass makes q before the links of q's
/// time are known.
template <class T>
class LinkProducts {
 public:
  LinkProducts(const ProcessGrid& grid, const DiracForm& form)
      : shares_(grid.ensemble()),
        kernel_(gauged_kernels<T>(form).current),
        own_(grid.block(), form.dims, link_product_reals(form), 2),
        row_(4 * form.dims * own_.shape().pitch * sizeof(T)) {
    if (shares_.size() > 1) all_.emplace(grid.block(), form.dims, link_product_reals(form), 2);
  }

  void clear(Half half) { std::ranges::fill(of(half, own_), 0); }
  /// Adds those of the kick's source, which is that half of a member.
  void add(Half half, const Kick<T>& kick, double weight) {
    kernel_.add_products(kick, static_cast<T>(weight),
                         own_.row(number_of(half), kick.plane, kick.row), own_.shape().row_stride);
  }
  void sum_over_shares(Half half) {
    if (all_) shares_.sum_into(std::span<const T>(of(half, own_)), of(half, *all_).data());
  }

  /// out = kept * out + scale * the currents of one half in these links.
  void find_currents(Half half, const DiracLinks<T>& links, double kept, double scale,
                     const GaugeCurrents& out) const {
    const RowShape& shape = own_.shape();
    const int dims = links.form.dims;
    T* const currents = reinterpret_cast<T*>(row_.data());
    shape.each_row([&](Index plane, Index row) {
      kernel_.find_currents(links.form,
                            {(all_ ? *all_ : own_).row(number_of(half), plane, row),
                             links.values.row(0, plane, row),
                             shape.length(),
                             shape.pitch,
                             {static_cast<T>(out.charges[0]), static_cast<T>(out.charges[1])},
                             currents});
      const auto put = [&](int from, double factor, RowArray<double>& array, int component) {
        const T* found = currents + from * shape.pitch;
        double* held = array.row(0, plane, row) + component * array.shape().pitch;
        if (kept == 0) {
          for (Index x = 0; x < shape.length(); ++x) held[x] = factor * found[x];
        } else {
          for (Index x = 0; x < shape.length(); ++x) held[x] = kept * held[x] + factor * found[x];
        }
      };
      for (int j = 0; j < dims; ++j) {
        if (out.u1 != nullptr) put(4 * j, scale * out.u1_factor, *out.u1, j);
        for (int a = 0; out.su2 != nullptr && a < 3; ++a) {
          put(4 * j + 1 + a, scale * out.su2_factor, *out.su2, 3 * j + a);
        }
      }
    });
  }

 private:
  static std::span<T> of(Half half, RowArray<T>& array) {
    const Index size = array.shape().member_stride;
    return array.values().subspan(number_of(half) * size, size);
  }

  const Communicator& shares_;
  CurrentKernel<T> kernel_;
  RowArray<T> own_;
  std::optional<RowArray<T>> all_;
  AlignedBytes row_;  // work space for the currents of one row
};

/// Adds `weight` times the terms on a kick's patch, with its source as q and its result as p.
template <class T>
void add_density_terms(const Kick<T>& kick, std::span<const DensityTerm> terms, double weight,
                       RowArray<double>& densities) {
  const Stencil<T>& at = kick.source;
  for (Index row = 0; row < at.row_count; ++row) {
    for (const auto& [matrix, factor, component] : terms) {
      double* sum =
          densities.row(0, kick.plane, kick.row + row) + component * densities.shape().pitch;
      for (int real = 0; real < 2 * matrix.size; ++real) {
        const T* q = at.centre + row * at.row_stride + real * at.pitch;
        const T* p = kick.out + row * at.row_stride + matrix.real_column(real) * at.pitch;
        const double entry = weight * (matrix.real_is_negative(real) ? -factor : factor);
        for (Index x = 0; x < at.length; ++x) sum[x] += entry * q[x] * p[x];
      }
    }
  }
}

}  // namespace diracsea
