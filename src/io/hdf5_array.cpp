#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "base/error.hpp"
#include "io/files.hpp"
#include "io/hdf5.hpp"
#include "io/hdf5_storage.hpp"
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

ComplexField read_numbers(hid_t dataset, const ArrayPart& part) {
  const Handle stored(H5Dget_type(dataset));
  const hdf5::Selection selection(dataset, part);
  const auto read = [&](hid_t type, auto values) {
    check(H5Dread(dataset, type, *selection.in_memory, *selection.in_file, H5P_DEFAULT,
                  values.data()));
    return ComplexField(values.begin(), values.end());
  };
  if (is_number_class(H5Tget_class(*stored)))
    return read(H5T_NATIVE_DOUBLE, Field(part.elements()));
  if (H5Tget_class(*stored) == H5T_COMPOUND && H5Tget_nmembers(*stored) == 2 &&
      is_number_class(H5Tget_member_class(*stored, 0)) &&
      is_number_class(H5Tget_member_class(*stored, 1))) {
    return read(*complex_type_for(*stored), ComplexField(part.elements()));
  }
  throw InputError("does not hold real or complex numbers");
}

/// Words a failure of HDF5 as the fault of a user's file.
template <class Work>
auto reading(const Work& work) {
  try {
    return work();
  } catch (const hdf5::Error& error) {
    throw InputError(
        fmt::format("cannot be read{} ({})", error.is_obstacle ? " now" : "", error.what()));
  }
}

}  // namespace

StoredHdf5File::StoredHdf5File(const std::filesystem::path& path) {
  try {
    register_lzf_filter();
    file_ = std::make_shared<Handle>(hdf5::open_to_read(path));
  } catch (const hdf5::Error& error) {
    if (error.is_obstacle) throw InputError(fmt::format("cannot be read now ({})", error.what()));
    throw InputError(fmt::format("cannot be read as HDF5 or .npy ({}); {}", error.what(),
                                 ReadOnlyFile(path).has_writer()
                                     ? "close it in the program that is writing it"
                                     : "save it with h5py or numpy.save"));
  }
}

bool StoredHdf5File::has(const std::string& name) const {
  return reading([&] { return hdf5::has_link(**file_, name); });
}

std::map<std::string, Shape> StoredHdf5File::shapes() const {
  constexpr int kDeepest = 3;  // links may lead round in a circle
  std::map<std::string, Shape> shapes;
  std::vector<std::string> groups{""};
  while (!groups.empty()) {
    const std::string group = groups.back();
    groups.pop_back();
    for (const auto& name : reading([&] { return hdf5::link_names(**file_, "/" + group); })) {
      const std::string path = group + name;
      const hid_t opened = H5Oopen(**file_, path.c_str(), H5P_DEFAULT);
      if (opened < 0) continue;
      const Handle object(opened);
      if (H5Iget_type(*object) == H5I_DATASET) shapes[path] = hdf5::dataset_shape(*object);
      if (H5Iget_type(*object) == H5I_GROUP && std::ranges::count(path, '/') < kDeepest) {
        groups.push_back(path + "/");
      }
    }
  }
  return shapes;
}

std::optional<double> StoredHdf5File::number(const std::string& name) const {
  const std::vector<double> values = numbers(name, ".");
  return values.size() == 1 ? std::optional(values.front()) : std::nullopt;
}

std::vector<double> StoredHdf5File::numbers(const std::string& name,
                                            const std::string& object) const {
  if (H5Aexists_by_name(**file_, object.c_str(), name.c_str(), H5P_DEFAULT) <= 0) return {};
  return reading([&]() -> std::vector<double> {
    const Handle attribute(
        H5Aopen_by_name(**file_, object.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
    if (!is_number_class(H5Tget_class(*Handle(H5Aget_type(*attribute))))) return {};
    std::vector<double> values(
        check(H5Sget_simple_extent_npoints(*Handle(H5Aget_space(*attribute)))));
    if (!values.empty()) check(H5Aread(*attribute, H5T_NATIVE_DOUBLE, values.data()));
    return values;
  });
}

std::vector<double> StoredHdf5File::numbers_in(const std::string& dataset) const {
  return reading([&]() -> std::vector<double> {
    const Handle opened = hdf5::open_dataset(**file_, dataset);
    if (!is_number_class(H5Tget_class(*Handle(H5Dget_type(*opened))))) return {};
    std::vector<double> values(check(H5Sget_simple_extent_npoints(*Handle(H5Dget_space(*opened)))));
    if (values.empty()) return {};
    check(H5Dread(*opened, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
    return values;
  });
}

StoredArray StoredHdf5File::array(const std::string& name) const {
  try {
    // HDF5 keeps the file open for as long as the dataset is.
    const auto dataset = std::make_shared<Handle>(hdf5::open_dataset(**file_, name));
    return {hdf5::dataset_shape(**dataset), false,
            [dataset](const ArrayPart& part) {
              return reading([&] { return read_numbers(**dataset, part); });
            },
            [dataset] { reading([&] { hdf5::require_all_stored(**dataset); }); }};
  } catch (const hdf5::Error& error) {
    throw InputError(
        fmt::format("is no dataset, or a link to one that is away ({})", error.what()));
  }
}

}  // namespace diracsea
