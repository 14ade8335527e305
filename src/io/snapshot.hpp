#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "lattice/process_grid.hpp"

namespace diracsea {

inline constexpr const char* kSnapshotIndexName = "index.xdmf";
/// The ending .hdf5 keeps it out of the pattern *.h5, which finds the snapshots.
inline constexpr const char* kSnapshotMeshName = "mesh.hdf5";

std::string snapshot_name(Index number);

/// Collective; see `write_shared_file`. `moment` holds the time, and any scale factor, by name.
void write_snapshot(const std::filesystem::path& path, const ProcessGrid& grid,
                    const std::map<std::string, double>& moment, const std::string& input,
                    const std::map<std::string, Field>& fields);

/// Removes a snapshot and its mirror (see snapshot_index.hpp), on this rank alone.
void remove_snapshot(const std::filesystem::path& path);

/// Collective. Whether the file is a snapshot of this lattice that fails its checksum.
bool is_changed_snapshot(const Communicator& ranks, const std::filesystem::path& path,
                         const Geometry& geometry);

/// Collective. Writes the position of every site, where the index needs it (see
/// snapshot_index.hpp).
void write_snapshot_mesh(const std::filesystem::path& path, const ProcessGrid& grid,
                         const std::string& input);

}  // namespace diracsea
