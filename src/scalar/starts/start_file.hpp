#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "potential/model.hpp"

// A start file is either HDF5 or NumPy's .npy. HDF5 holds /phi, and optionally /pi, /phi_imag and
// /pi_imag; an extra scalar or a doublet has the names that it has in a snapshot. A .npy file holds
// the field alone. Nothing here communicates. A faulty file gives an InputError that names it and
// the cause. One that cannot be read now may give a RunError.
namespace diracsea {

class StoredHdf5File;

/// The real datasets of an HDF5 start file, for fields other than the scalars.
class StartFile {
 public:
  StartFile(std::filesystem::path path, const Geometry& geometry);

  bool has(const std::string& name) const;
  /// A dataset's values on a block, or nothing if the file lacks it.
  Field read(const std::string& name, const Block& block) const;
  /// Finds the faults of these datasets that show without reading them, and returns the warnings.
  std::vector<std::string> inspect(const std::vector<std::string>& names) const;
  /// Throws an InputError in which `fault` follows the file's name.
  [[noreturn]] void refuse(const std::string& fault) const;

 private:
  std::filesystem::path path_;
  Geometry geometry_;
  std::shared_ptr<const StoredHdf5File> file_;
};

/// Adds the file's values of the scalar `field_name` on a block to `state`.
void add_start_file(const std::filesystem::path& path, const std::string& field_name,
                    const Geometry& geometry, const Block& block, ScalarState& state);

/// Finds the faults that show without reading the values, and returns the warnings. `readers` are
/// all scalars that start from this file, and `also_read` the datasets that other fields take.
std::vector<std::string> inspect_start_file(const std::filesystem::path& path,
                                            const std::string& field_name, const Geometry& geometry,
                                            const std::vector<NamedField>& readers,
                                            const std::vector<std::string>& also_read = {});

/// Divides the values into `count` parts, and checks that those of part `number` are finite and
/// suit the field. The results of all parts add up to a checksum that depends on the values alone.
std::uint64_t check_start_file_share(const std::filesystem::path& path, const NamedField& field,
                                     const Geometry& geometry, int count, int number);

}  // namespace diracsea
