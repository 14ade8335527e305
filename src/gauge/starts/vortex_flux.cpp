#include "gauge/starts/vortex_flux.hpp"

#include "gauge/starts/term.hpp"
#include "scalar/keys.hpp"
#include "scalar/sector.hpp"

namespace diracsea {
namespace {

struct VortexFluxStart {
  static constexpr std::string_view kName = "vortex_flux";
  static constexpr std::string_view kHelp = "the gauge field of a charged scalar's vortices";

  VortexStart vortices;
  int field = 0;

  static config::Keys keys(const GaugeTermKeys& /*types*/) { return {}; }

  static double work_bytes(const Geometry& geometry, const Layout& layout) {
    return 2.0 * geometry.dims * sizeof(double) *
           static_cast<double>(layout.block(geometry, 0).sites());
  }

  void add(const GaugeTermContext& context, const GaugeTermTarget& target) const {
    const NamedField scalar = target.scalars.model().fields()[field];
    const TermContext of_scalar{.section = start_key(scalar),
                                .field = scalar,
                                .geometry = context.geometry,
                                .potential = target.scalars.potential().along(field),
                                .gauge = {context.model.coupling, context.model.flux}};
    const int dims = context.geometry.dims;
    const double q = of_scalar.u1_generator();
    std::vector<Field> potential(dims, Field(target.grid.block().sites()));
    std::vector<Field> electric = potential;
    vortices.for_each_local_site(of_scalar, target.grid.block(),
                                 [&](Index site, const LocalStringSite& fields) {
                                   for (int axis = 0; axis < dims; ++axis) {
                                     potential[axis][site] = fields.potential[axis] / q;
                                     electric[axis][site] = fields.electric[axis] / q;
                                   }
                                 });
    for (int axis = 0; axis < dims; ++axis) {
      GaugeTermTarget::add(target.potential, axis, 0, potential[axis]);
      GaugeTermTarget::add(target.electric, axis, 0, electric[axis]);
    }
  }
};

}  // namespace

GaugeStart vortex_flux_start(const VortexStart& vortices, int field) {
  return VortexFluxStart{vortices, field};
}

}  // namespace diracsea
