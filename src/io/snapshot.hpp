#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "lattice/process_grid.hpp"

namespace diracsea {

inline constexpr const char* kSnapshotIndexName = "index.xdmf";
/// Its ending keeps it out of the pattern *.h5, which finds the snapshots.
inline constexpr const char* kSnapshotMeshName = "mesh.hdf5";

std::string snapshot_name(Index number);

/// Collective; see `write_shared_file`. `moment` has the attributes that place it in time.
void write_snapshot(const std::filesystem::path& path, const ProcessGrid& grid,
                    const std::map<std::string, double>& moment, const std::string& input,
                    const std::map<std::string, Field>& fields);

/// Collective. Whether the file is a snapshot of this lattice that fails its checksum.
bool is_changed_snapshot(const Communicator& ranks, const std::filesystem::path& path,
                         const Geometry& geometry);

/// Collective. Writes the position of every site. XDMF's uniform meshes take the last axis as x,
/// so only explicit positions can show axis 0 as x without a transposed copy of every field.
/// Lattices of over 1127^3 sites get a uniform mesh, and no such file.
void write_snapshot_mesh(const std::filesystem::path& path, const ProcessGrid& grid,
                         const std::string& input);

/// The XDMF text that lists the snapshots 0, 1, ... at these times.
std::string snapshot_index(const Geometry& geometry, const std::map<Index, double>& times,
                           const std::vector<std::string>& fields);

}  // namespace diracsea
