#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "potential/model.hpp"

// Start files: HDF5 with /phi and, at will, /pi, /phi_imag and /pi_imag, or with the names that
// snapshots give to another scalar; or NumPy's .npy with the field alone. Nothing here
// communicates. A fault is an InputError that names the file and the cause, and a file that cannot
// be read now may be a RunError.
namespace diracsea {

/// Adds the file's values of the scalar `field_name` on a block to `state`.
void add_start_file(const std::filesystem::path& path, const std::string& field_name,
                    const Geometry& geometry, const Block& block, ScalarState& state);

/// Finds the faults that show without reading the values, and returns the warnings. `readers` are
/// all scalars that start from this file.
std::vector<std::string> inspect_start_file(const std::filesystem::path& path,
                                            const std::string& field_name, const Geometry& geometry,
                                            const std::vector<NamedField>& readers);

/// Checks share `number` of `count` of the values. The shares' results add up to a checksum that
/// depends on the values alone.
std::uint64_t check_start_file_share(const std::filesystem::path& path, const NamedField& field,
                                     const Geometry& geometry, int count, int number);

}  // namespace diracsea
