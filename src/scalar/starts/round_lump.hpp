#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "scalar/starts/periodic_box.hpp"
#include "scalar/starts/radial_profile.hpp"
#include "scalar/starts/term.hpp"

// What bubbles and Q-balls share: a radial profile that is laid on the periodic lattice.
namespace diracsea {

/// The number of axes along which a lump varies: those with more than one site. Refuses a lattice
/// that has none.
int lump_dimensions(const TermContext& context);

/// Refuses a lump that the lattice cannot hold, and warns of one that it distorts. `name` is for
/// the messages, and `gamma` is the Lorentz factor that contracts the lump.
void check_lump_on_lattice(const RadialProfile& profile, std::string_view name, double gamma,
                           const TermContext& context);

/// Calls `visit(index into a Field, offset from the centre)` for each site of this rank's block in
/// the cube of half-side `reach`, once for each periodic image of `centre` that is so near.
template <class Visit>
void for_each_site_near(const ProcessGrid& grid, const Point& centre, double reach,
                        const Visit& visit) {
  std::array<std::vector<NearSite>, 3> near;
  for (int axis = 0; axis < 3; ++axis) {
    near[axis] = sites_near(grid.geometry(), grid.block(), axis, centre[axis], reach);
  }
  for (const NearSite& x : near[0]) {
    for (const NearSite& y : near[1]) {
      for (const NearSite& z : near[2]) {
        visit(x.index_part + y.index_part + z.index_part, Point{x.offset, y.offset, z.offset});
      }
    }
  }
}

inline double dot_product(const Point& a, const Point& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

}  // namespace diracsea
