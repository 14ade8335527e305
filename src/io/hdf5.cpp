#include "io/hdf5.hpp"

#include <vector>

namespace diracsea::hdf5 {
namespace {

std::vector<hsize_t> unsigned_sizes(const Shape& shape) { return {shape.begin(), shape.end()}; }

Handle space_of(const Shape& shape) {
  if (shape.empty()) return Handle(H5Screate(H5S_SCALAR));
  const int rank = static_cast<int>(shape.size());
  return Handle(H5Screate_simple(rank, unsigned_sizes(shape).data(), nullptr));
}

}  // namespace

void throw_last_error() {
  std::string reason = "HDF5 gives no reason";
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &reason);
  std::erase(reason, '\n');
  throw Error(reason);
}

Handle file_access() {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  check(H5Pset_file_locking(*access, false, true));
#endif
  check(H5Pset_libver_bounds(*access, H5F_LIBVER_V18, H5F_LIBVER_LATEST));
  return access;
}

Handle open_to_read(const std::filesystem::path& path) {
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, *file_access()));
}

bool has_link(hid_t file, const std::string& name) {
  return H5Lexists(file, name.c_str(), H5P_DEFAULT) > 0;
}

Handle open_dataset(hid_t file, const std::string& name) {
  return Handle(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
}

Handle create_dataset(hid_t file, const std::string& name, hid_t type, const Shape& shape) {
  const Handle link(H5Pcreate(H5P_LINK_CREATE));
  check(H5Pset_create_intermediate_group(*link, 1));
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  check(H5Pset_fill_time(*creation, H5D_FILL_TIME_NEVER));
  return Handle(
      H5Dcreate2(file, name.c_str(), type, *space_of(shape), *link, *creation, H5P_DEFAULT));
}

Shape dataset_shape(hid_t dataset) {
  const Handle space(H5Dget_space(dataset));
  std::vector<hsize_t> sizes(check(H5Sget_simple_extent_ndims(*space)));
  check(H5Sget_simple_extent_dims(*space, sizes.data(), nullptr));
  return {sizes.begin(), sizes.end()};
}

Selection::Selection(hid_t dataset, const Box& box)
    : in_file(H5Dget_space(dataset)), in_memory(space_of(box.extent)) {
  if (box.elements() == 0) {
    check(H5Sselect_none(*in_file));
    check(H5Sselect_none(*in_memory));
  } else {
    check(H5Sselect_hyperslab(*in_file, H5S_SELECT_SET, unsigned_sizes(box.origin).data(), nullptr,
                              unsigned_sizes(box.extent).data(), nullptr));
  }
}

void write_attribute(hid_t file, const std::string& name, hid_t type, const void* value) {
  const Handle attribute(
      H5Acreate2(file, name.c_str(), type, *space_of({}), H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(*attribute, type, value));
}

}  // namespace diracsea::hdf5
