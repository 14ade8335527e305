#pragma once

#include "absorber/layer.hpp"

// The layer's two updates on one patch. Both leave a site outside the layer as it is, to the bit.
namespace diracsea {

/// One real component of a field, from the first row of the block.
template <class T>
struct ComponentRows {
  T* first;
  const RowShape& shape;
};

/// psi becomes copy + decay (psi - copy).
void damp_towards(ComponentRows<float> psi, ComponentRows<const float> copy,
                  const Decay<float>& decay, const Patch& patch);
void damp_towards(ComponentRows<double> psi, ComponentRows<const double> copy,
                  const Decay<double>& decay, const Patch& patch);

/// Multiplies the momentum pi by the decay. The true field, phi + deferred_drift pi, stays the
/// same. Returns the sum of what pi^2 has lost.
double damp_momentum(ComponentRows<double> phi, ComponentRows<double> pi, double deferred_drift,
                     const Decay<double>& decay, const Patch& patch);

}  // namespace diracsea
