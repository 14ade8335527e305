#pragma once

#include <algorithm>
#include <optional>

#include "fermion/dirac/dirac_kernel.hpp"
#include "fermion/ensemble.hpp"

namespace diracsea {

/// Where a half lies in an array that has both.
constexpr Index number_of(Half half) { return half == Half::kQ ? 0 : 1; }

/// At each site, the sum over the members of w q^+ beta q, and that of w p^+ beta p. A complex mass
/// has a second component, with beta5.
template <class T>
class BilinearSums {
 public:
  BilinearSums(const ProcessGrid& grid, const DiracForm& form)
      : shares_(grid.ensemble()), own_(grid.block(), form.dims, form.mass_components(), 2) {
    if (shares_.size() > 1) all_.emplace(grid.block(), form.dims, form.mass_components(), 2);
  }

  void clear() { std::ranges::fill(own_.values(), 0); }
  void clear(Half half, std::span<const Patch> patches) {
    const RowShape& shape = own_.shape();
    for (const auto& [plane, rows, sites] : patches) {
      for (Index row = rows.begin; row < rows.end; ++row) {
        for (int c = 0; c < shape.components; ++c) {
          std::fill_n(own_.row(number_of(half), plane, row) + c * shape.pitch + sites.begin,
                      sites.count(), 0);
        }
      }
    }
  }
  Bilinears<T> at(Half half, const Patch& patch, std::span<const double> weights) {
    Bilinears<T> bilinears{own_.row(number_of(half), patch.plane, patch.rows.begin), {}};
    std::ranges::copy(weights, bilinears.weights.begin());
    return bilinears;
  }
  void sum_over_shares() {
    if (all_) shares_.sum_into(own_.values(), all_->row(0, 0, 0));
  }
  const T* row(Half half, Index plane, Index row, int component) const {
    return (all_ ? *all_ : own_).row(number_of(half), plane, row) + component * own_.shape().pitch;
  }

 private:
  const Communicator& shares_;
  RowArray<T> own_;
  std::optional<RowArray<T>> all_;
};

}  // namespace diracsea
