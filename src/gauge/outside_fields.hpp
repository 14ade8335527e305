#pragma once

#include <optional>
#include <vector>

#include "gauge/model.hpp"
#include "lattice/row_array.hpp"
#include "potential/numeric_formula.hpp"

namespace diracsea {

/// The U(1) fields that matter feels besides A: the external potential, and the uniform B of the
/// flux. They have no energy and no equation of their own. Nothing here communicates.
class OutsideFields {
 public:
  /// Throws InputError for a formula that cannot be read.
  OutsideFields(const Geometry& geometry, const GroupModel& model);

  /// sum = potential + both outside fields, at a time on the run's clock. The arrays have one
  /// component for each axis.
  void add_to(const RowArray<double>& potential, double time, RowArray<double>& sum) const;
  /// sum += factor * the external potential, at the middles of the links.
  void add_external(double time, double factor, RowArray<double>& sum) const;
  bool has_external() const { return !formulas_.empty(); }
  /// The comoving B_k = 2 pi n / (e L_i L_j) of the flux, for each component of B.
  double uniform_field(int component) const { return uniform_[component]; }

  /// The formula of one axis. Its variables are the lattice's coordinates, and then t.
  static FormulaSource external_source(const GroupModel& model, int dims, int axis);

 private:
  struct Formula {
    NumericFormula values;
    bool is_uniform;  // it depends on t alone
  };

  void add_flux(RowArray<double>& sum) const;

  Geometry geometry_;
  std::array<double, 3> uniform_{};
  std::vector<Formula> formulas_;  // by axis
};

}  // namespace diracsea
