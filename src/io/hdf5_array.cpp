#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "base/error.hpp"
#include "io/files.hpp"
#include "io/hdf5.hpp"
#include "io/hdf5_storage.hpp"
#include "io/lzf.hpp"
#include "io/read_guard.hpp"
#include "io/stored_array.hpp"

namespace diracsea {
namespace {

using hdf5::check;
using hdf5::Handle;

constexpr std::size_t kLargestNumberBytes = 1024;

[[noreturn]] void refuse_as_not_numbers() {
  throw InputError("does not hold real or complex numbers");
}

bool is_number_class(H5T_class_t kind) { return kind == H5T_INTEGER || kind == H5T_FLOAT; }

/// The type in memory of a complex number that is stored as a pair of numbers, under any names.
Handle complex_type_for(hid_t stored) {
  Handle type(H5Tcreate(H5T_COMPOUND, sizeof(Complex)));
  const auto name_of = [&](unsigned member) {
    const std::unique_ptr<char, herr_t (*)(void*)> name(H5Tget_member_name(stored, member),
                                                        H5free_memory);
    if (!name) hdf5::throw_last_error();
    return std::string(name.get());
  };
  const unsigned real = name_of(0).starts_with('i') || name_of(0).starts_with('I') ? 1 : 0;
  check(H5Tinsert(*type, name_of(real).c_str(), 0, H5T_NATIVE_DOUBLE));
  check(H5Tinsert(*type, name_of(1 - real).c_str(), sizeof(double), H5T_NATIVE_DOUBLE));
  return type;
}

ComplexField read_numbers(hid_t dataset, const ArrayPart& part) {
  register_lzf_filter(hdf5::may_have_shrunk_chunks(dataset));
  const Handle stored(H5Dget_type(dataset));
  // HDF5 would allocate and clear a buffer of this size, even if damage has made it gigabytes.
  if (H5Tget_size(*stored) > kLargestNumberBytes) refuse_as_not_numbers();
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
  refuse_as_not_numbers();
}

/// Does `work` on a user's file, and turns a failure of HDF5 into an InputError.
template <class Work>
auto reading(const std::filesystem::path& path, const Work& work,
             ReadGuard::Subject subject = ReadGuard::Subject::kStructure) {
  try {
    const ReadGuard guard(path, subject);
    return work();
  } catch (const hdf5::Error& error) {
    throw InputError(fmt::format("cannot be read{} ({})", error.is_obstacle ? " now" : "",
                                 hdf5::explained(error)));
  }
}

/// Room for the values of a short list of numbers. Empty for anything else.
std::vector<double> room_for_list(hid_t type, hid_t space) {
  constexpr hssize_t kLongestList = 1 << 12;
  const hssize_t count = check(H5Sget_simple_extent_npoints(space));
  const bool is_list = is_number_class(H5Tget_class(type)) &&
                       H5Tget_size(type) <= kLargestNumberBytes && count <= kLongestList;
  return std::vector<double>(is_list ? count : 0);
}

/// Opens a dataset, and tells a link that leads nowhere from an object that HDF5 cannot read.
Handle open_named_dataset(hid_t file, const std::string& name) {
  H5L_info_t link{};
  check(H5Lget_info(file, name.c_str(), &link, H5P_DEFAULT));
  if (link.type != H5L_TYPE_HARD && H5Oexists_by_name(file, name.c_str(), H5P_DEFAULT) <= 0) {
    throw InputError("is a link to one that is away or unreadable; put back what it points to");
  }
  Handle object(H5Oopen(file, name.c_str(), H5P_DEFAULT));
  if (H5Iget_type(*object) != H5I_DATASET) {
    throw InputError("is no dataset; save the array itself by that name");
  }
  return object;
}

std::map<std::string, Shape> shapes_in(hid_t file) {
  constexpr int kDeepest = 3;  // links may lead round in a circle
  std::map<std::string, Shape> shapes;
  std::vector<std::string> groups{""};
  while (!groups.empty()) {
    const std::string group = groups.back();
    groups.pop_back();
    for (const std::string& name : hdf5::link_names(file, "/" + group)) {
      const std::string path = group + name;
      const hid_t opened = H5Oopen(file, path.c_str(), H5P_DEFAULT);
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

}  // namespace

StoredHdf5File::StoredHdf5File(const std::filesystem::path& path) : path_(path) {
  try {
    const ReadGuard guard(path);
    register_lzf_filter(true);
    file_ = std::make_shared<Handle>(hdf5::open_to_read(path));
  } catch (const hdf5::Error& error) {
    if (error.is_obstacle) throw InputError(fmt::format("cannot be read now ({})", error.what()));
    throw InputError(fmt::format("cannot be read as HDF5 or .npy ({}); {}", hdf5::explained(error),
                                 ReadOnlyFile(path).has_writer()
                                     ? "close it in the program that is writing it"
                                     : "save it with h5py or numpy.save"));
  }
}

bool StoredHdf5File::has(const std::string& name) const {
  return reading(path_, [&] { return hdf5::has_link(**file_, name); });
}

std::map<std::string, Shape> StoredHdf5File::shapes() const {
  return reading(path_, [&] { return shapes_in(**file_); });
}

std::optional<double> StoredHdf5File::number(const std::string& name) const {
  const std::vector<double> values = numbers(name, ".");
  return values.size() == 1 ? std::optional(values.front()) : std::nullopt;
}

std::vector<double> StoredHdf5File::numbers(const std::string& name,
                                            const std::string& object) const {
  return reading(path_, [&]() -> std::vector<double> {
    if (H5Aexists_by_name(**file_, object.c_str(), name.c_str(), H5P_DEFAULT) <= 0) return {};
    const Handle attribute(
        H5Aopen_by_name(**file_, object.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
    std::vector<double> values =
        room_for_list(*Handle(H5Aget_type(*attribute)), *Handle(H5Aget_space(*attribute)));
    if (!values.empty()) check(H5Aread(*attribute, H5T_NATIVE_DOUBLE, values.data()));
    return values;
  });
}

std::vector<double> StoredHdf5File::numbers_in(const std::string& dataset) const {
  return reading(path_, [&]() -> std::vector<double> {
    const Handle opened = hdf5::open_dataset(**file_, dataset);
    std::vector<double> values =
        room_for_list(*Handle(H5Dget_type(*opened)), *Handle(H5Dget_space(*opened)));
    if (values.empty()) return {};
    check(H5Dread(*opened, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
    return values;
  });
}

StoredArray StoredHdf5File::array(const std::string& name) const {
  return reading(path_, [&]() -> StoredArray {
    // HDF5 keeps the file open for as long as the dataset is.
    const auto dataset = std::make_shared<Handle>(open_named_dataset(**file_, name));
    const auto read = [dataset, path = path_](const ArrayPart& part) {
      return reading(
          path, [&] { return read_numbers(**dataset, part); }, ReadGuard::Subject::kValues);
    };
    const auto require_whole = [dataset, path = path_] {
      reading(path, [&] { hdf5::require_all_stored(**dataset); });
    };
    return {hdf5::dataset_shape(**dataset), false, read, require_whole};
  });
}

}  // namespace diracsea
