#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/box.hpp"

namespace diracsea {

/// An array in a user's file, of any type of number.
struct StoredArray {
  Shape shape;
  std::function<ComplexField(const Box&)> read;
};

// Both throw InputError with the cause alone.

/// Empty where the file has no dataset of this name.
std::optional<StoredArray> open_hdf5_array(const std::filesystem::path& path,
                                           const std::string& name);
/// Empty where the file is not in NumPy's .npy format.
std::optional<StoredArray> open_npy_array(const std::filesystem::path& path);

}  // namespace diracsea
