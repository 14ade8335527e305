#include "io/hdf5_storage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "base/error.hpp"
#include "io/library.hpp"
#include "io/lzf.hpp"

namespace diracsea::hdf5 {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLongestName = 4096;
constexpr int kDeepestVirtual = 16;

using Sizes = std::array<hsize_t, H5S_MAX_RANK>;

void require_stored(hid_t dataset, int depth);

/// The text that `get(buffer, size)` writes.
template <class Get>
std::string text_from(const Get& get) {
  std::array<char, kLongestName + 1> buffer{};
  check(get(buffer.data(), kLongestName));
  return buffer.data();
}

void require_filters(hid_t creation) {
  for (int i = 0; i < check(H5Pget_nfilters(creation)); ++i) {
    H5Z_filter_t filter = 0;
    const std::string name = text_from([&](char* buffer, std::size_t size) {
      return filter = H5Pget_filter2(creation, i, nullptr, nullptr, nullptr, size, buffer, nullptr);
    });
    if (H5Zfilter_avail(filter) > 0) continue;
    throw InputError(fmt::format(
        "needs the HDF5 filter {}{}, which is not installed; save it plain or with gzip, or set "
        "HDF5_PLUGIN_PATH",
        filter, name.empty() ? "" : " (" + name + ")"));
  }
}

void require_chunks(hid_t dataset, hid_t creation) {
  const Shape shape = dataset_shape(dataset);
  Sizes chunk{};
  check(H5Pget_chunk(creation, H5S_MAX_RANK, chunk.data()));
  hsize_t needed = 1;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    if (chunk[axis] == 0) throw InputError("is damaged: its chunks have no size");
    needed *= (shape[axis] + chunk[axis] - 1) / chunk[axis];
  }
  hsize_t held = 0;
  check(H5Dget_num_chunks(dataset, *Handle(H5Dget_space(dataset)), &held));
  if (held >= needed) return;
  throw InputError(fmt::format(
      "was not written in full: it holds {} of its {} chunks; write every value, zeros too", held,
      needed));
}

void require_external_files(hid_t dataset, hid_t creation) {
  const Handle access(H5Dget_access_plist(dataset));
  const fs::path prefix = text_from(
      [&](char* buffer, std::size_t size) { return H5Pget_efile_prefix(*access, buffer, size); });
  hsize_t left = element_count(dataset_shape(dataset)) * H5Tget_size(*Handle(H5Dget_type(dataset)));
  for (int i = 0; left > 0 && i < check(H5Pget_external_count(creation)); ++i) {
    off_t offset = 0;
    hsize_t room = 0;
    const fs::path file = prefix / text_from([&](char* buffer, std::size_t size) {
                            return H5Pget_external(creation, i, size, buffer, &offset, &room);
                          });
    const hsize_t used = std::min(room, left);
    std::error_code error;
    if (fs::file_size(file, error) < offset + used || error) {
      throw InputError(
          fmt::format("has its values in {}, which {}", fs::absolute(file).string(),
                      error ? "cannot be read (" + error.message() + ")" : "ends before they do"));
    }
    left -= used;
  }
}

/// Searches for the file in the same places as HDF5, and in the same order.
Handle open_virtual_source(hid_t dataset, const fs::path& name) {
  if (name == ".") return Handle(H5Iget_file_id(dataset));
  const fs::path holder =
      text_from([&](char* buffer, std::size_t size) { return H5Fget_name(dataset, buffer, size); });
  const fs::path relative = name.is_absolute() ? name.filename() : name;
  std::vector<fs::path> places;
  if (name.is_absolute()) places.push_back(name);
  if (const char* const prefix = std::getenv("HDF5_VDS_PREFIX"))
    places.push_back(prefix / relative);
  places.insert(places.end(), {holder.parent_path() / relative, relative,
                               fs::weakly_canonical(holder).parent_path() / relative});
  for (const fs::path& place : places) {
    std::error_code unknown;
    if (fs::exists(place, unknown)) return open_to_read(place);
  }
  throw InputError("is not there");
}

void require_virtual_source(hid_t dataset, hid_t creation, std::size_t number, int depth) {
  const auto name_from = [&](const auto& get) {
    return text_from(
        [&](char* text, std::size_t size) { return get(creation, number, text, size); });
  };
  const std::string file_name = name_from(H5Pget_virtual_filename);
  const std::string name = name_from(H5Pget_virtual_dsetname);
  std::string fault;
  try {
    const Handle source = open_dataset(*open_virtual_source(dataset, file_name), name);
    const Shape shape = dataset_shape(*source);
    const Handle part(H5Pget_virtual_srcspace(creation, number));
    const Handle target(H5Pget_virtual_vspace(creation, number));
    bool fits = element_count(shape) >= H5Sget_select_npoints(*target);
    if (H5Sget_select_type(*part) == H5S_SEL_HYPERSLABS) {
      Sizes first{};
      Sizes last{};
      check(H5Sget_select_bounds(*part, first.data(), last.data()));
      for (std::size_t axis = 0; axis < shape.size(); ++axis) {
        fits = fits && std::cmp_less(last[axis], shape[axis]);
      }
    }
    if (!fits) throw InputError("is too small");
    require_stored(*source, depth + 1);
    return;
  } catch (const InputError& error) {
    fault = error.what();
  } catch (const Error& error) {
    fault = fmt::format("cannot be read ({})", explained(error));
  }
  throw InputError(fmt::format("takes values from {} in {}, which {}", name, file_name, fault));
}

void require_virtual_sources(hid_t dataset, hid_t creation, int depth) {
  if (depth == kDeepestVirtual) throw InputError("takes its values from itself");
  const Handle covered(H5Dget_space(dataset));
  check(H5Sselect_none(*covered));
  std::size_t count = 0;
  check(H5Pget_virtual_count(creation, &count));
  bool is_covered = false;
  for (std::size_t number = 0; number < count; ++number) {
    require_virtual_source(dataset, creation, number, depth);
    const Handle part(H5Pget_virtual_vspace(creation, number));
    is_covered = is_covered || H5Sget_select_type(*part) == H5S_SEL_ALL;
    if (H5Sget_select_type(*part) != H5S_SEL_HYPERSLABS) continue;
    std::array<Sizes, 4> slab{};  // start, stride, count, block
    check(H5Sget_regular_hyperslab(*part, slab[0].data(), slab[1].data(), slab[2].data(),
                                   slab[3].data()));
    check(H5Sselect_hyperslab(*covered, H5S_SELECT_OR, slab[0].data(), slab[1].data(),
                              slab[2].data(), slab[3].data()));
  }
  if (is_covered || H5Sget_select_npoints(*covered) >= element_count(dataset_shape(dataset)))
    return;
  throw InputError("is a virtual dataset with no source for some of its values; map them all");
}

void require_stored(hid_t dataset, int depth) {
  const Handle creation(H5Dget_create_plist(dataset));
  const H5D_layout_t layout = H5Pget_layout(*creation);
  if (layout == H5D_VIRTUAL) {
    require_virtual_sources(dataset, *creation, depth);
  } else if (layout == H5D_CHUNKED) {
    require_filters(*creation);
    require_chunks(dataset, *creation);
  } else if (check(H5Pget_external_count(*creation)) > 0) {
    require_external_files(dataset, *creation);
  } else if (H5Dget_storage_size(dataset) == 0) {
    throw InputError("was created but never written; write every value, zeros too");
  }
}

}  // namespace

void require_all_stored(hid_t dataset) { require_stored(dataset, 0); }

bool may_have_shrunk_chunks(hid_t dataset) {
  const Handle creation(H5Dget_create_plist(dataset));
  if (H5Pget_layout(*creation) == H5D_VIRTUAL) return true;  // its sources have their own filters
  const int last = check(H5Pget_nfilters(*creation)) - 1;
  for (int i = 0; i < last; ++i) {
    const H5Z_filter_t filter =
        H5Pget_filter2(*creation, i, nullptr, nullptr, nullptr, 0, nullptr, nullptr);
    if (filter != H5Z_FILTER_SHUFFLE && filter != H5Z_FILTER_FLETCHER32 && filter != kLzfFilter) {
      return true;
    }
  }
  return false;
}

std::string explained(const Error& error) {
  const std::string_view reason = error.what();
  if (reason.find("version") == std::string_view::npos) return error.what();
  return fmt::format(
      "{}: it is damaged, or needs a newer HDF5 than this program's {}; save it again without "
      "h5py's libver=\"latest\"",
      reason, hdf5_version());
}

}  // namespace diracsea::hdf5
