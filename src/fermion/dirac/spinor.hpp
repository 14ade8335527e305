#pragma once

#include <span>
#include <vector>

#include "fermion/ensemble_plan.hpp"

namespace diracsea {

/// One fermion field on this rank's block, by component: the form that starts and observables use.
using Spinor = std::vector<ComplexField>;
using SpinorView = std::span<ComplexField>;
using ConstSpinorView = std::span<const ComplexField>;

inline Spinor new_spinor(const DiracForm& form, const Block& block) {
  Spinor psi(form.components());
  for (ComplexField& component : psi) component.resize(block.sites());
  return psi;
}

/// The field as real numbers: Re, Im, Re, Im, ...
inline double* parts_of(ComplexField& field) { return reinterpret_cast<double*>(field.data()); }
inline const double* parts_of(const ComplexField& field) {
  return reinterpret_cast<const double*>(field.data());
}

inline double part_of(Complex value, int part) { return part == 0 ? value.real() : value.imag(); }

/// (-1)^(x0 + x1 + x2)
inline double staggered_sign(const Coord& x) { return (x[0] + x[1] + x[2]) % 2 == 0 ? 1 : -1; }

}  // namespace diracsea
