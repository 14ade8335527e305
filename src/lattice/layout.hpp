#pragma once

#include <optional>
#include <vector>

#include "lattice/geometry.hpp"

namespace diracsea {

/// Ranks as a grid of lattice blocks times shares of the ensemble.
struct Layout {
  Coord domain{1, 1, 1};
  int ensemble = 1;

  int blocks() const { return static_cast<int>(domain[0] * domain[1] * domain[2]); }
  int ranks() const { return blocks() * ensemble; }
  /// Block 0 is as large as any.
  Block block(const Geometry& geometry, int number) const;
};

/// What the user fixed of a layout.
struct LayoutRequest {
  std::optional<Coord> domain;
  std::optional<int> ensemble;
};

/// What a run sends for each site, in one step.
struct SiteTraffic {
  Index members = 0;
  double member_bytes = 0;  // across a face, for each member
  double scalar_bytes = 0;  // across a face
  double source_bytes = 0;  // summed among the ranks that share a block

  void operator+=(const SiteTraffic& more) {
    members += more.members;
    member_bytes += more.member_bytes;
    scalar_bytes += more.scalar_bytes;
    source_bytes += more.source_bytes;
  }
};

/// Bytes that the busiest rank sends in one step.
struct Traffic {
  double halos = 0;
  double reduction = 0;

  double total() const { return halos + reduction; }
};

Traffic traffic_of(const Geometry& geometry, const Layout& layout, const SiteTraffic& site);

/// Every layout of `ranks` ranks that leaves no block empty; those that cut the first axes first.
std::vector<Layout> possible_layouts(const Geometry& geometry, int ranks);

/// The layout with the least traffic among those that meet the request and leave the fewest ranks
/// without work. Throws InputError where none meets it.
Layout choose_layout(const Geometry& geometry, int ranks, const SiteTraffic& site,
                     const LayoutRequest& request);

}  // namespace diracsea
