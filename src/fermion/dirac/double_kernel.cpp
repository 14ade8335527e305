#include "fermion/dirac/dirac_kernel.hpp"
#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fermion/dirac/double_kernel.cpp"
#include <hwy/foreach_target.h>

#include "fermion/dirac/dirac_kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

DiracKernel<double> double_kernel(const DiracForm& form, bool bundles) {
  return find_kernel<double>(form, bundles);
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

HWY_EXPORT(double_kernel);

template <>
DiracKernel<double> dirac_kernel(const DiracForm& form, bool bundles) {
  return HWY_DYNAMIC_DISPATCH(double_kernel)(form, bundles);
}

}  // namespace diracsea
#endif
