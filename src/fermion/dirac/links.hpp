#pragma once

#include <array>

#include "fermion/ensemble_plan.hpp"
#include "gauge/links.hpp"

namespace diracsea {

/// What the fermions' links L_j = exp(-i e Q dx A_j) U_j are made of. The default is L = 1.
struct LinkSource {
  /// Where the array of a group is null, its factor is that of a constant potential.
  LinkArrays fields{};
  std::array<double, 2> charges{};  // Q, for gamma5 = -1 and +1
  Point constant_angles{};          // e Q dx A along each axis, without an array of U(1)
};

/// The links in the form that the Dirac kernels read. A site holds
///
///     u_0 to u_3 of U_j, for each axis j                  if the fermions are a doublet
///     Re and Im of exp(-i e Q dx A_j), for each axis j    if they are charged
///     the same for gamma5 = +1                            if the two chiralities differ in Q
template <class T>
class DiracLinks {
 public:
  DiracLinks(const ProcessGrid& grid, const DiracForm& its_form)
      : form(its_form),
        values(grid, form.link_reals(), 1, Boundary::kPeriodic),
        phases_(2 * values.shape().pitch * sizeof(double)) {}

  /// Also exchanges the halos. Collective over `grid.domain()`.
  void set(const LinkSource& source);

  DiracForm form;
  HaloArray<T> values;

 private:
  AlignedBytes phases_;  // work space for one row
};

/// The first component of a phase among those of DiracLinks.
constexpr int phase_entry(int dims, bool is_doublet, int chirality, int axis) {
  return (is_doublet ? 4 * dims : 0) + 2 * (chirality * dims + axis);
}

/// Multiplies a row of a spinor field by the links along `axis` of that row. The field has the
/// layout of a stored one.
void multiply_by_links(const DiracLinks<double>& links, int axis, Index plane, Index row,
                       double* psi);

extern template class DiracLinks<float>;
extern template class DiracLinks<double>;

}  // namespace diracsea
