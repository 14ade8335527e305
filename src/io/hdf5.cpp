#include "io/hdf5.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <vector>

#include "io/file_contents.hpp"
#include "io/files.hpp"

namespace diracsea::hdf5 {
namespace {

std::vector<hsize_t> unsigned_sizes(const Shape& shape) { return {shape.begin(), shape.end()}; }

/// What kept HDF5 from the file, or empty where the cause lies in the file itself. HDF5 gives the
/// system's error number only in the text of its message.
std::string obstacle_in(const std::string& reason) {
  constexpr std::string_view kNumber = "errno = ";
  if (const std::size_t at = reason.rfind(kNumber); at != std::string::npos) {
    const auto code = static_cast<int>(std::strtol(&reason[at + kNumber.size()], nullptr, 10));
    const bool is_bad_address = code == 0 || code == EINVAL || code == EOVERFLOW;
    if (!is_bad_address) return std::generic_category().message(code);
  }
  return reason.find("already open for") == std::string::npos
             ? ""
             : "another program has it open for writing, or did not close it";
}

}  // namespace

void throw_last_error() {
  std::vector<std::string> reasons;  // the innermost first
  const auto keep = [](unsigned /*depth*/, const H5E_error2_t* error, void* list) -> herr_t {
    if (error->desc != nullptr)
      static_cast<std::vector<std::string>*>(list)->push_back(error->desc);
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep, &reasons);
  for (std::string& reason : reasons) {
    std::erase(reason, '\n');
    if (const std::string obstacle = obstacle_in(reason); !obstacle.empty()) {
      throw Error(obstacle, true);
    }
  }
  throw Error(reasons.empty() ? "HDF5 gives no reason" : reasons.front(), false);
}

void throw_unreadable(const std::filesystem::path& path, const Error& error) {
  if (error.is_obstacle && is_present(path)) throw_unavailable(path, error.what());
  throw DamagedFile(error.what());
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

std::map<std::filesystem::path, Handle>& held_files() {
  static std::map<std::filesystem::path, Handle> files;
  return files;
}

Handle open_to_read(const std::filesystem::path& path) {
  if (held_files().contains(path)) return Handle(H5Freopen(*held_files().at(path)));
  const Handle access = file_access();
  check(H5Pset_sieve_buf_size(*access, 0));  // else it reads the gaps between a block's rows too
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, *access));
}

// H5Fget_file_image spoils the superblock's checksum in HDF5 1.10. So HDF5 writes straight into our
// string, which outlives the closed file.
std::string image_of(const std::function<void(hid_t file)>& write) {
  constexpr std::size_t kGrowth = 1 << 12;
  std::string image;
  H5FD_file_image_callbacks_t memory{};
  memory.udata = &image;
  memory.udata_copy = [](void* text) { return text; };
  memory.udata_free = [](void* /*text*/) -> herr_t { return 0; };
  memory.image_free = [](void*, H5FD_file_image_op_t, void*) -> herr_t { return 0; };
  memory.image_realloc = [](void*, std::size_t size, H5FD_file_image_op_t, void* text) -> void* {
    static_cast<std::string*>(text)->resize(size);
    return static_cast<std::string*>(text)->data();
  };
  const Handle access = file_access();
  check(H5Pset_fapl_core(*access, kGrowth, false));
  check(H5Pset_file_image_callbacks(*access, &memory));
  Handle file(H5Fcreate("diracsea file image", H5F_ACC_TRUNC, H5P_DEFAULT, *access));
  write(*file);
  check(H5Fclose(file.release()));
  return image;
}

bool has_link(hid_t file, const std::string& name) {
  return check(H5Lexists(file, name.c_str(), H5P_DEFAULT)) > 0;
}

std::vector<std::string> link_names(hid_t file, const std::string& group) {
  std::vector<std::string> names;
  const auto keep = [](hid_t /*group*/, const char* name, const H5L_info_t* /*info*/, void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return herr_t{0};
  };
  check(H5Literate_by_name(file, group.c_str(), H5_INDEX_NAME, kUnsorted, nullptr, keep, &names,
                           H5P_DEFAULT));
  std::ranges::sort(names);
  return names;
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

Handle space_of(const Shape& shape) {
  if (shape.empty()) return Handle(H5Screate(H5S_SCALAR));
  const int rank = static_cast<int>(shape.size());
  return Handle(H5Screate_simple(rank, unsigned_sizes(shape).data(), nullptr));
}

void select_part(hid_t space, const ArrayPart& part) {
  if (part.elements() == 0) {
    check(H5Sselect_none(space));
  } else {
    check(H5Sselect_hyperslab(space, H5S_SELECT_SET, unsigned_sizes(part.origin).data(), nullptr,
                              unsigned_sizes(part.extent).data(), nullptr));
  }
}

Selection::Selection(hid_t dataset, const ArrayPart& part)
    : in_file(H5Dget_space(dataset)), in_memory(space_of(part.extent)) {
  select_part(*in_file, part);
  if (part.elements() == 0) check(H5Sselect_none(*in_memory));
}

void write_attribute(hid_t file, const std::string& name, hid_t type, const void* value) {
  const Handle attribute(
      H5Acreate2(file, name.c_str(), type, *space_of({}), H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(*attribute, type, value));
}

}  // namespace diracsea::hdf5
