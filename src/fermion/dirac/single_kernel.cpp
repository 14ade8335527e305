#include "fermion/dirac/dirac_kernel.hpp"
#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fermion/dirac/single_kernel.cpp"
#include <hwy/foreach_target.h>

#include "fermion/dirac/dirac_kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

DiracKernel<float> single_kernel(const DiracForm& form, bool bundles) {
  return find_kernel<float>(form, bundles);
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

HWY_EXPORT(single_kernel);

template <>
DiracKernel<float> dirac_kernel(const DiracForm& form, bool bundles) {
  return HWY_DYNAMIC_DISPATCH(single_kernel)(form, bundles);
}

}  // namespace diracsea
#endif
