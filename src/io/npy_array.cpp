#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <memory>
#include <sstream>

#include "base/error.hpp"
#include "io/files.hpp"
#include "io/hdf5.hpp"
#include "io/stored_array.hpp"

namespace diracsea {
namespace {

using hdf5::check;

constexpr std::string_view kNpyMagic = "\x93NUMPY";

/// The header of a .npy file is a Python dictionary, such as
/// {'descr': '<f8', 'fortran_order': False, 'shape': (8, 6), }.
struct NpyFile {
  explicit NpyFile(const std::filesystem::path& path) : bytes(path) {}

  ReadOnlyFile bytes;
  Index data_start = 0;
  bool header_ends_in_newline = false;
  std::string type;  // byte order, kind, bytes
  bool fortran_order = false;
  Shape shape;
};

[[noreturn]] void refuse_npy_header() {
  throw InputError("has a damaged .npy header; save or copy it again");
}

/// The text between `open` and `close` that follows a key.
std::string npy_entry(const std::string& header, const std::string& key, char open,
                      const char* close) {
  const std::size_t name = header.find("'" + key + "'");
  const std::size_t begin = header.find(open, std::min(name, header.size()) + key.size() + 2);
  const std::size_t end = header.find_first_of(close, std::min(begin, header.size()) + 1);
  if (end == std::string::npos) refuse_npy_header();
  return header.substr(begin + 1, end - begin - 1);
}

/// Reads a list such as "8, 6". Python 2 wrote "8L, 6L".
Shape npy_shape(std::string list) {
  // The array's size in bytes must fit an Index, with room to spare.
  constexpr Index kMostValues = std::numeric_limits<Index>::max() / 64;
  std::ranges::replace_if(
      list, [](char c) { return c == ',' || c == 'L'; }, ' ');
  std::istringstream extents(list);
  Shape shape;
  for (Index values = 1; !(extents >> std::ws).eof();) {
    Index extent = 0;
    if (!(extents >> extent) || extent < 0 || extent > kMostValues / values) refuse_npy_header();
    values *= std::max<Index>(extent, 1);
    shape.push_back(extent);
  }
  return shape;
}

/// `lead` is the start of the file: six magic bytes, two of the version, and the header's length.
void read_npy_header(NpyFile& file, const std::string& lead) {
  constexpr Index kLongestHeader = 1 << 16;
  const Index length_bytes = lead[6] == 1 ? 2 : 4;
  Index length = 0;
  for (Index i = 0; i < length_bytes; ++i) length += Index{lead[8 + i] & 0xff} << (8 * i);
  if (length > kLongestHeader) refuse_npy_header();
  std::string header(length, ' ');
  file.bytes.read(8 + length_bytes, header);
  file.header_ends_in_newline = header.ends_with('\n');
  file.data_start = 8 + length_bytes + length;
  file.type = npy_entry(header, "descr", '\'', "'");
  std::string order = npy_entry(header, "fortran_order", ':', ",}");
  std::erase(order, ' ');
  if (order != "True" && order != "False") refuse_npy_header();
  file.fortran_order = order == "True";
  file.shape = npy_shape(npy_entry(header, "shape", '(', ")"));
}

/// The HDF5 type of one real number of the file, so that HDF5 can convert it.
hdf5::Handle npy_real_type(const std::string& type) {
  const std::vector<std::pair<std::string, hid_t>> known{
      {"f2", H5T_IEEE_F32LE}, {"f4", H5T_IEEE_F32LE},  {"f8", H5T_IEEE_F64LE},
      {"c8", H5T_IEEE_F32LE}, {"c16", H5T_IEEE_F64LE}, {"i1", H5T_STD_I8LE},
      {"i2", H5T_STD_I16LE},  {"i4", H5T_STD_I32LE},   {"i8", H5T_STD_I64LE},
      {"u1", H5T_STD_U8LE},   {"u2", H5T_STD_U16LE},   {"u4", H5T_STD_U32LE},
      {"u8", H5T_STD_U64LE}};
  for (const auto& [name, model] : known) {
    if (type.empty() || type.substr(1) != name) continue;
    if (std::string_view("<>|=").find(type[0]) == std::string_view::npos) refuse_npy_header();
    hdf5::Handle real(H5Tcopy(model));
    if (name == "f2") {  // half precision: a sign, 5 bits of exponent and 10 of mantissa
      check(H5Tset_fields(*real, 15, 10, 5, 0, 10));
      check(H5Tset_size(*real, 2));
      check(H5Tset_ebias(*real, 15));
    }
    if (type[0] == '>') check(H5Tset_order(*real, H5T_ORDER_BE));
    return real;
  }
  throw InputError("does not hold real or complex numbers of up to double precision");
}

/// Reads a part of an array of this shape, in the order in which the file holds it.
ComplexField read_npy_part(NpyFile& file, const Shape& shape, const ArrayPart& part) {
  const hdf5::Handle real = npy_real_type(file.type);
  const Index parts = file.type[1] == 'c' ? 2 : 1;
  const Index width = parts * static_cast<Index>(H5Tget_size(*real));
  Field reals(part.elements() * parts);
  char* next = reinterpret_cast<char*>(reals.data());
  for_each_run(shape, part, [&](Index first, Index count) {
    const Index found =
        file.bytes.read(file.data_start + first * width, std::span(next, count * width));
    if (found < count * width) throw InputError("ends before its data do");
    next += count * width;
  });
  check(H5Tconvert(*real, H5T_NATIVE_DOUBLE, reals.size(), reals.data(), nullptr, H5P_DEFAULT));
  ComplexField values(part.elements());
  for (Index i = 0; i < part.elements(); ++i) {
    values[i] = {reals[i * parts], parts == 2 ? reals[i * parts + 1] : 0};
  }
  return values;
}

ComplexField read_npy_in_c_order(NpyFile& file, const ArrayPart& part) {
  if (!file.fortran_order) return read_npy_part(file, file.shape, part);
  const auto reversed = [](const Shape& shape) { return Shape(shape.rbegin(), shape.rend()); };
  const ComplexField stored =
      read_npy_part(file, reversed(file.shape), {reversed(part.origin), reversed(part.extent)});
  ComplexField values(stored.size());
  for (Index place = 0; place < std::ssize(values); ++place) {
    // Take the indices off `place`, the last first, and put them together in the other order.
    Index stored_place = 0;
    Index rest = place;
    for (std::size_t axis = part.extent.size(); axis-- > 0; rest /= part.extent[axis]) {
      stored_place = stored_place * part.extent[axis] + rest % part.extent[axis];
    }
    values[place] = stored[stored_place];
  }
  return values;
}

void require_whole_npy(const NpyFile& file) {
  const auto width = static_cast<Index>(H5Tget_size(*npy_real_type(file.type)));
  const Index needed = element_count(file.shape) * width * (file.type[1] == 'c' ? 2 : 1);
  const Index held = std::max<Index>(file.bytes.size() - file.data_start, 0);
  if (held < needed) {
    throw InputError(fmt::format(
        "ends before its data do, after {} of {} bytes; save or copy it again", held, needed));
  }
  std::string rest(kNpyMagic.size(), ' ');
  file.bytes.read(file.data_start + needed, rest);
  if (rest == kNpyMagic) {
    throw InputError(
        "holds a second array, which would be ignored; save a field with its "
        "velocity as HDF5");
  }
  // Other writers may leave out the newline, or add bytes at the end. Both together mean that the
  // header's length is wrong, and the values would be read from the wrong place.
  if (held > needed && !file.header_ends_in_newline) refuse_npy_header();
}

}  // namespace

std::optional<StoredArray> open_npy_array(const std::filesystem::path& path) {
  const auto file = std::make_shared<NpyFile>(path);
  std::string lead(12, ' ');
  file->bytes.read(0, lead);
  if (lead.starts_with("PK\x03\x04")) {
    throw InputError(
        "is a zip or .npz archive; save one array with numpy.save, or several with h5py");
  }
  if (!lead.starts_with(kNpyMagic)) return std::nullopt;
  read_npy_header(*file, lead);
  return StoredArray{file->shape, file->fortran_order,
                     [file](const ArrayPart& part) { return read_npy_in_c_order(*file, part); },
                     [file] { require_whole_npy(*file); }};
}

}  // namespace diracsea
