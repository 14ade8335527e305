#include "io/file_contents.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>

#include "io/checksum.hpp"
#include "io/hdf5.hpp"
#include "io/library.hpp"
#include "io/read_guard.hpp"

namespace diracsea {
namespace {

using hdf5::check;
using hdf5::Handle;

constexpr const char* kAxisName = "axis";

Handle text_type(std::size_t size) {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(*type, size));
  check(H5Tset_cset(*type, H5T_CSET_UTF8));
  if (size != H5T_VARIABLE) check(H5Tset_strpad(*type, H5T_STR_NULLPAD));
  return type;
}

// The checksums of single datasets leave out the name, so that a user may copy or rename one.
std::uint64_t checksum_of(const std::string& text) {
  Checksum sum;
  sum.add_text("text", text);
  return sum.value();
}

std::uint64_t checksum_of(const Array& array) {
  Checksum sum;
  sum.add("values", 0, std::as_bytes(std::span(array.values)), sizeof(double));
  return sum.value();
}

/// Does nothing for a dataset without a checksum.
template <class Content>
void require_own_checksum(hid_t dataset, const std::string& name, const Content& content) {
  if (check(H5Aexists(dataset, kChecksumName)) == 0) return;
  const Handle attribute(H5Aopen(dataset, kChecksumName, H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(*Handle(H5Aget_space(*attribute))) != 1) return;
  std::uint64_t stored = 0;
  check(H5Aread(*attribute, H5T_NATIVE_UINT64, &stored));
  if (stored != checksum_of(content)) {
    throw DamagedFile(fmt::format("the checksum of /{} does not match", name));
  }
}

void write_contents(hid_t file, const FileContents& contents, DatasetChecksums checksums) {
  hdf5::write_attribute(file, "format_version", H5T_NATIVE_INT64, &kFormatVersion);
  const std::string version = code_version();
  const char* const letters = version.c_str();
  hdf5::write_attribute(file, "code_version", *text_type(H5T_VARIABLE), &letters);
  for (const auto& [name, value] : contents.integers) {
    hdf5::write_attribute(file, name, H5T_NATIVE_INT64, &value);
  }
  for (const auto& [name, value] : contents.reals) {
    hdf5::write_attribute(file, name, H5T_NATIVE_DOUBLE, &value);
  }
  const auto write = [&](const std::string& name, hid_t type, const Shape& shape, const void* data,
                         std::uint64_t checksum, const std::string& axis = "") {
    const Handle dataset = hdf5::create_dataset(file, name, type, shape);
    if (!axis.empty()) {
      hdf5::write_attribute(*dataset, kAxisName, *text_type(axis.size()), axis.data());
    }
    if (checksums == DatasetChecksums::kYes) {
      hdf5::write_attribute(*dataset, kChecksumName, H5T_NATIVE_UINT64, &checksum);
    }
    if (element_count(shape) == 0) return;
    check(H5Dwrite(*dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
  };
  write("input", *text_type(std::max<std::size_t>(contents.input.size(), 1)), {},
        contents.input.c_str(), checksum_of(contents.input));
  for (const auto& [name, array] : contents.arrays) {
    write(name, H5T_NATIVE_DOUBLE, array.shape, array.values.data(), checksum_of(array),
          array.axis);
  }
}

template <class Info>
herr_t collect_name(hid_t /*place*/, const char* name, const Info* /*info*/, void* names) {
  static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  return 0;
}

void read_attributes(hid_t file, FileContents& contents) {
  std::vector<std::string> names;
  check(
      H5Aiterate2(file, H5_INDEX_NAME, hdf5::kUnsorted, nullptr, collect_name<H5A_info_t>, &names));
  for (const std::string& name : names) {
    const Handle attribute(H5Aopen(file, name.c_str(), H5P_DEFAULT));
    if (H5Sget_simple_extent_npoints(*Handle(H5Aget_space(*attribute))) != 1) continue;
    const H5T_class_t kind = H5Tget_class(*Handle(H5Aget_type(*attribute)));
    if (kind == H5T_INTEGER) check(H5Aread(*attribute, H5T_NATIVE_INT64, &contents.integers[name]));
    if (kind == H5T_FLOAT) check(H5Aread(*attribute, H5T_NATIVE_DOUBLE, &contents.reals[name]));
  }
}

std::string read_input(hid_t file) {
  const Handle dataset = hdf5::open_dataset(file, "input");
  const Handle type(H5Dget_type(*dataset));
  if (H5Tis_variable_str(*type) != 0 || !hdf5::dataset_shape(*dataset).empty()) {
    throw DamagedFile("its input is not a plain text");
  }
  std::string text(H5Tget_size(*type), '\0');
  check(H5Dread(*dataset, *type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text.data()));
  text.erase(text.find_last_not_of('\0') + 1);
  require_own_checksum(*dataset, "input", text);
  return text;
}

std::string read_axis(hid_t dataset) {
  if (check(H5Aexists(dataset, kAxisName)) == 0) return "";
  const Handle attribute(H5Aopen(dataset, kAxisName, H5P_DEFAULT));
  const Handle type(H5Aget_type(*attribute));
  if (H5Tis_variable_str(*type) != 0) return "";
  std::string axis(H5Aget_storage_size(*attribute), '\0');
  check(H5Aread(*attribute, *type, axis.data()));
  return axis;
}

void read_group(hid_t file, const std::string& group, Arrays& arrays) {
  if (!hdf5::has_link(file, group)) return;
  for (const std::string& name : hdf5::link_names(file, group)) {
    const std::string path = fmt::format("{}/{}", group, name);
    const Handle dataset = hdf5::open_dataset(file, path);
    Array& array = arrays[path];
    array.shape = hdf5::dataset_shape(*dataset);
    array.axis = read_axis(*dataset);
    array.values.resize(element_count(array.shape));
    if (array.values.empty()) continue;
    check(H5Dread(*dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, array.values.data()));
    require_own_checksum(*dataset, path, array);
  }
}

}  // namespace

std::uint64_t FileContents::checksum() const {
  Checksum sum;
  const auto add = [&](const std::string& name, const auto& numbers) {
    sum.add(name, 0, std::as_bytes(std::span(numbers)), 8);
  };
  sum.add_text("input", input);
  for (const auto& [name, value] : integers) {
    if (name != kChecksumName) add(name, std::array{value});
  }
  for (const auto& [name, value] : reals) add(name, std::array{value});
  for (const auto& [name, array] : arrays) {
    add(name, array.values);
    add("shape of " + name, array.shape);
  }
  return sum.value();
}

std::string file_image(const FileContents& contents, DatasetChecksums checksums) {
  return hdf5::image_of([&](hid_t file) { write_contents(file, contents, checksums); });
}

std::vector<std::string> dataset_paths(const std::filesystem::path& path) {
  try {
    const ReadGuard guard(path);
    const Handle file = hdf5::open_to_read(path);
    std::vector<std::string> names;
    check(H5Lvisit(*file, H5_INDEX_NAME, hdf5::kUnsorted, collect_name<H5L_info_t>, &names));
    std::erase_if(names, [&](const std::string& name) {
      return H5Iget_type(*Handle(H5Oopen(*file, name.c_str(), H5P_DEFAULT))) != H5I_DATASET;
    });
    std::ranges::sort(names);
    return names;
  } catch (const hdf5::Error& error) {
    hdf5::throw_unreadable(path, error);
  }
}

std::string group_of(const std::string& dataset_path) {
  const std::size_t slash = dataset_path.find('/');
  return slash == std::string::npos ? "" : dataset_path.substr(0, slash);
}

FileContents read_contents(const std::filesystem::path& path,
                           const std::vector<std::string>& groups) {
  try {
    const ReadGuard guard(path);
    const Handle file = hdf5::open_to_read(path);
    FileContents contents;
    read_attributes(*file, contents);
    const auto version = contents.integers.extract("format_version");
    if (version.empty()) throw DamagedFile("it has no format_version");
    if (version.mapped() > kFormatVersion) {
      throw RunError(fmt::format(
          "{} has format_version {}, and this diracsea reads up to {}: use a newer diracsea",
          path.string(), version.mapped(), kFormatVersion));
    }
    contents.format = version.mapped();
    contents.input = read_input(*file);
    for (const std::string& group : groups) read_group(*file, group, contents.arrays);
    return contents;
  } catch (const hdf5::Error& error) {
    hdf5::throw_unreadable(path, error);
  }
}

}  // namespace diracsea
