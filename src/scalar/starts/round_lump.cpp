#include "scalar/starts/round_lump.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace diracsea {

int lump_dimensions(const TermContext& context) {
  const auto axes =
      std::ranges::count_if(context.geometry.size, [](Index size) { return size > 1; });
  if (axes == 0) context.refuse("type", "needs a lattice of more than one site");
  return static_cast<int>(axes);
}

void check_lump_on_lattice(const RadialProfile& profile, std::string_view name, double gamma,
                           const TermContext& context) {
  constexpr double kToleratedTail = 0.01;  // of the centre, half a box away from it
  constexpr double kLeastSpacingsInWall = 3;

  for (const int axis : context.geometry.uniform_axes()) {
    if (context.geometry.size[axis] == 1) continue;
    context.refuse("type", fmt::format("the {} is round, so it varies along axis {}, which is in "
                                       "lattice.uniform. Take that axis off the list.",
                                       name, axis));
  }
  const double box = shortest_length(context.geometry);
  const double spacing = context.geometry.spacing;
  const double radius = profile.radius_at(0.5);
  const double wanted_box = 2 * profile.radius_at(kToleratedTail);
  const double wall = profile.thickness() / gamma;
  const double wanted_spacing = wall / kLeastSpacingsInWall;
  if (2 * radius >= box) {
    context.refuse("type", fmt::format("the {} has the radius {:.4g}, which does not fit a box of "
                                       "length {:g}. It needs a box longer than {:.4g}.",
                                       name, radius, box, wanted_box));
  }
  if (2 * radius < spacing) {
    context.refuse("type", fmt::format("the {} has the radius {:.4g}, so it falls between sites "
                                       "that are {:g} apart. It needs a spacing below {:.3g}.",
                                       name, radius, spacing, wanted_spacing));
  }
  if (box < wanted_box) {
    context.warn("type",
                 fmt::format("the {} meets its periodic images: half a box from its centre "
                             "it still has {:.2g} % of its height. Take a box longer than "
                             "{:.4g}.",
                             name, 100 * profile.at(box / 2).value / profile.centre(), wanted_box));
  }
  if (spacing > wanted_spacing) {
    context.warn("type", fmt::format("the wall of the {} is only {:.2g} lattice spacings thick, so "
                                     "the lattice will distort it. Take a spacing below {:.3g}.",
                                     name, wall / spacing, wanted_spacing));
  }
  // The two differ if a homogeneous term moves this field, or another that is coupled to it.
  const double alone = context.potential.curvature(0);
  if (std::abs(context.background.curvature - alone) > 0.01 * std::abs(alone)) {
    context.warn("type", fmt::format("the {} is solved for this field alone, with the others at 0. "
                                     "The `homogeneous` terms change the potential that it feels, "
                                     "so it is no solution of this run.",
                                     name));
  }
}

}  // namespace diracsea
