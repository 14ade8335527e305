#pragma once

#include <filesystem>

#include "potential/model.hpp"

// Start files: HDF5 with /phi and, at will, /pi, /phi_imag and /pi_imag; or NumPy's .npy with phi
// alone. Nothing here communicates. A fault is an InputError that names the file and the cause.
namespace diracsea {

/// Adds the file's values on a block to `state`.
void add_start_file(const std::filesystem::path& path, const Geometry& geometry, const Block& block,
                    ScalarState& state);

/// Reads the whole file in small pieces, only to find its faults.
void check_start_file(const std::filesystem::path& path, const Geometry& geometry, int components);

}  // namespace diracsea
