// The starts `wave` and `homogeneous`, which is the wave of mode zero.

#include "scalar/starts/scalar_term.hpp"

namespace diracsea {
namespace {

void require_real(Complex value, Complex velocity, const TermContext& context) {
  if (context.components == 2 || (value.imag() == 0 && velocity.imag() == 0)) return;
  context.refuse(value.imag() != 0 ? "value" : "velocity",
                 "a real field has no imaginary part; drop it, or set scalar.field to complex");
}

}  // namespace

void check_term(const HomogeneousStart& start, const TermContext& context) {
  require_real(start.value.value_or(0), start.velocity, context);
}

void add_term(const HomogeneousStart& start, const TermContext& context, const TermTarget& target) {
  const Complex value = start.value ? *start.value : context.potential.vev();
  const Index sites = target.grid.block().sites();
  for (Index site = 0; site < sites; ++site) target.add(site, value, start.velocity);
}

void check_term(const WaveStart& start, const TermContext& context) {
  require_real(start.value, start.velocity, context);
}

void add_term(const WaveStart& start, const TermContext& context, const TermTarget& target) {
  const Geometry& geometry = context.geometry;
  for_each_site(target.grid.block(), [&](Index site, const Coord& x) {
    double turns = 0;
    for (int axis = 0; axis < geometry.dims; ++axis) {
      const Index size = geometry.size[axis];
      turns +=
          static_cast<double>(start.mode[axis] % size * x[axis] % size) / static_cast<double>(size);
    }
    const double shape = std::cos(2 * std::numbers::pi * turns + start.phase);
    target.add(site, shape * start.value, shape * start.velocity);
  });
}

}  // namespace diracsea
