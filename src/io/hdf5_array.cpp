#include <fmt/format.h>

#include <memory>

#include "base/error.hpp"
#include "io/hdf5.hpp"
#include "io/lzf.hpp"
#include "io/stored_array.hpp"

namespace diracsea {
namespace {

using hdf5::check;
using hdf5::Handle;

bool is_number_class(H5T_class_t kind) { return kind == H5T_INTEGER || kind == H5T_FLOAT; }

/// The type in memory of a complex number that is stored as a pair of numbers, under any names.
Handle complex_type_for(hid_t stored) {
  Handle type(H5Tcreate(H5T_COMPOUND, sizeof(Complex)));
  const auto name_of = [&](unsigned member) {
    const std::unique_ptr<char, herr_t (*)(void*)> name(H5Tget_member_name(stored, member),
                                                        H5free_memory);
    return std::string(name.get());
  };
  const unsigned real = name_of(0).starts_with('i') || name_of(0).starts_with('I') ? 1 : 0;
  check(H5Tinsert(*type, name_of(real).c_str(), 0, H5T_NATIVE_DOUBLE));
  check(H5Tinsert(*type, name_of(1 - real).c_str(), sizeof(double), H5T_NATIVE_DOUBLE));
  return type;
}

ComplexField read_numbers(hid_t dataset, const Box& box) {
  const Handle stored(H5Dget_type(dataset));
  const hdf5::Selection selection(dataset, box);
  const auto read = [&](hid_t type, auto values) {
    check(H5Dread(dataset, type, *selection.in_memory, *selection.in_file, H5P_DEFAULT,
                  values.data()));
    return ComplexField(values.begin(), values.end());
  };
  if (is_number_class(H5Tget_class(*stored))) return read(H5T_NATIVE_DOUBLE, Field(box.elements()));
  if (H5Tget_class(*stored) == H5T_COMPOUND && H5Tget_nmembers(*stored) == 2 &&
      is_number_class(H5Tget_member_class(*stored, 0)) &&
      is_number_class(H5Tget_member_class(*stored, 1))) {
    return read(*complex_type_for(*stored), ComplexField(box.elements()));
  }
  throw InputError("does not hold real or complex numbers");
}

Handle open_users_file(const std::filesystem::path& path) {
  try {
    return hdf5::open_to_read(path);
  } catch (const hdf5::Error& error) {
    throw InputError(fmt::format(
        "cannot be read as HDF5 or .npy ({}); save it with h5py or numpy.save", error.what()));
  }
}

}  // namespace

std::optional<StoredArray> open_hdf5_array(const std::filesystem::path& path,
                                           const std::string& name) {
  const Handle file = open_users_file(path);
  if (!hdf5::has_link(*file, name)) return std::nullopt;
  try {
    register_lzf_filter();
    // HDF5 keeps the file open for as long as the dataset is.
    const auto dataset = std::make_shared<Handle>(hdf5::open_dataset(*file, name));
    return StoredArray{hdf5::dataset_shape(**dataset), [dataset](const Box& box) {
                         try {
                           return read_numbers(**dataset, box);
                         } catch (const hdf5::Error& error) {
                           throw InputError(fmt::format("cannot be read ({})", error.what()));
                         }
                       }};
  } catch (const hdf5::Error& error) {
    throw InputError(fmt::format("has a /{} that is no dataset ({})", name, error.what()));
  }
}

}  // namespace diracsea
