#include "fermion/dirac/links.hpp"

#include <algorithm>
#include <cmath>

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fermion/dirac/links.cpp"
#include <hwy/foreach_target.h>

#include "lattice/kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

/// exp(i factor A) along a row.
void phases_of_row(const double* potential, Index length, double factor, double* re, double* im) {
  for (Index x = 0; x < length; x += Real::kLanes) {
    const ComplexNumber<Real> phase = exp_i(Real(factor * Real::load(potential + x)));
    phase.re().store(re + x);
    phase.im().store(im + x);
  }
}

/// Takes two spins at a time. With four, the first two have gamma5 = -1. In 1+1 the sum of the two
/// has, and their difference has +1. A singlet is treated as a doublet with an empty second colour.
void multiply_row(const DiracForm& form, const double* links, int axis, Index length, Index pitch,
                  double* psi) {
  const int parts = 2 * form.colours();
  const int spins = form.spins();
  for (Index x = 0; x < length; x += Real::kLanes) {
    const auto entry = [&](int number)
                           DIRACSEA_INLINE { return Real::load(links + number * pitch + x); };
    const auto phase = [&](int chirality) DIRACSEA_INLINE {
      const int first = phase_entry(form.dims, form.doublet, chirality, axis);
      return ComplexNumber<Real>{entry(first), entry(first + 1)};
    };
    const auto place = [&](int spin, int part) {
      return psi + (part % 2 * form.components() + part / 2 * spins + spin) * pitch + x;
    };
    for (int spin = 0; spin < spins; spin += 2) {
      Doublet<Real> pair[2] = {zero<Doublet<Real>>(), zero<Doublet<Real>>()};
      for (int i = 0; i < 2; ++i) {
        for (int n = 0; n < parts; ++n) pair[i].parts[n] = Real::load(place(spin + i, n));
      }
      if (form.phases == 2 && form.dims == 1) {
        const Doublet<Real> left = Real(0.5) * (phase(0) * (pair[0] + pair[1]));
        const Doublet<Real> right = Real(0.5) * (phase(1) * (pair[0] - pair[1]));
        pair[0] = left + right;
        pair[1] = left - right;
      } else if (form.phases > 0) {
        for (Doublet<Real>& value : pair) value = phase(form.phases == 2 ? spin / 2 : 0) * value;
      }
      for (int i = 0; i < 2; ++i) {
        if (form.doublet) {
          pair[i] = Su2<Real>{entry(4 * axis), entry(4 * axis + 1), entry(4 * axis + 2),
                              entry(4 * axis + 3)} *
                    pair[i];
        }
        for (int n = 0; n < parts; ++n) pair[i].parts[n].store(place(spin + i, n));
      }
    }
  }
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

template <class T>
void DiracLinks<T>::set(const LinkSource& source) {
  const RowShape& shape = values.shape();
  const Index length = shape.length();
  const HaloArray<double>* u1 = source.fields.u1;
  const HaloArray<double>* su2 = source.fields.su2;
  auto* const re = reinterpret_cast<double*>(phases_.data());
  double* const im = re + shape.pitch;
  shape.each_row([&](Index plane, Index row) {
    const auto entry = [&](int number) { return values.row(0, plane, row) + number * shape.pitch; };
    const auto copy = [&](const double* from, int number) {
      std::transform(from, from + length, entry(number),
                     [](double value) { return static_cast<T>(value); });
    };
    for (int number = 0; form.doublet && number < 4 * form.dims; ++number) {
      if (su2 != nullptr) {
        copy(su2->row(0, plane, row) + number * su2->shape().pitch, number);
      } else {
        std::fill_n(entry(number), length, number % 4 == 0 ? 1 : 0);
      }
    }
    for (int chirality = 0; chirality < form.phases; ++chirality) {
      for (int axis = 0; axis < form.dims; ++axis) {
        if (u1 != nullptr) {
          DIRACSEA_KERNEL(phases_of_row)
          (u1->row(0, plane, row) + axis * u1->shape().pitch, length,
           -source.fields.u1_angle * source.charges[chirality], re, im);
        } else {
          std::fill_n(re, length, std::cos(source.constant_angles[axis]));
          std::fill_n(im, length, -std::sin(source.constant_angles[axis]));
        }
        const int first = phase_entry(form.dims, form.doublet, chirality, axis);
        copy(re, first);
        copy(im, first + 1);
      }
    }
  });
  values.exchange();
}

void multiply_by_links(const DiracLinks<double>& links, int axis, Index plane, Index row,
                       double* psi) {
  const RowShape& shape = links.values.shape();
  DIRACSEA_KERNEL(multiply_row)
  (links.form, links.values.row(0, plane, row), axis, shape.length(), shape.pitch, psi);
}

template class DiracLinks<float>;
template class DiracLinks<double>;

}  // namespace diracsea
#endif
