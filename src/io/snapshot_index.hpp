#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "io/files.hpp"
#include "lattice/geometry.hpp"

// index.xdmf, through which ParaView opens a run's snapshots.
//
// Our arrays run fastest along their last axis, and XDMF takes the fastest axis as its first. To
// show axis 0 as x all the same, the index uses a mesh that lists the position of every site. In
// 3+1 that mesh counts its sites along (z, y, x), which is left-handed, and ParaView would find
// negative volumes. So there the index reads each snapshot through a *mirror*: a small file of
// virtual datasets, which shows the fields and the positions with axis 0 reversed. Every value
// keeps its position, and the order (z, y, -x) is right-handed.
namespace diracsea {

/// The Xdmf3 readers count an array's values in 32 bits, and a site's position has three. So a
/// lattice of over 1127^3 sites gets a uniform mesh instead, in which x is the lattice's last axis.
bool has_explicit_positions(const Geometry& geometry);

/// The path of the mirror that belongs to a snapshot.
std::filesystem::path mirror_of(const std::filesystem::path& snapshot);

/// The text of the index. `times` has the time of each snapshot, by its number.
std::string snapshot_index(const Geometry& geometry, const std::map<Index, double>& times,
                           const std::vector<std::string>& fields);

/// Writes the index and any missing mirrors into the snapshots' folder, on this rank alone.
void write_snapshot_index(const std::filesystem::path& folder, const Geometry& geometry,
                          const std::map<Index, double>& times,
                          const std::vector<std::string>& fields, Sync sync);

}  // namespace diracsea
