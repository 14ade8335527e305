#include "io/snapshot_index.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "io/hdf5.hpp"
#include "io/snapshot.hpp"

namespace diracsea {
namespace {

namespace fs = std::filesystem;

bool needs_mirrors(const Geometry& geometry) {
  return geometry.dims == 3 && has_explicit_positions(geometry);
}

/// Adds the virtual dataset `name`, whose row i is row n - 1 - i of `source` in `source_file`.
void add_mirrored(hid_t file, const std::string& name, const std::string& source_file,
                  const std::string& source, hid_t type, const Shape& shape) {
  using hdf5::check;
  const hdf5::Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  const double where_source_is_gone = std::numeric_limits<double>::quiet_NaN();
  check(H5Pset_fill_value(*creation, H5T_NATIVE_DOUBLE, &where_source_is_gone));
  const auto row_at = [&](Index number) {
    ArrayPart row{Shape(shape.size()), shape};
    row.origin[0] = number;
    row.extent[0] = 1;
    hdf5::Handle space = hdf5::space_of(shape);
    hdf5::select_part(*space, row);
    return space;
  };
  for (Index row = 0; row < shape[0]; ++row) {
    check(H5Pset_virtual(*creation, *row_at(row), source_file.c_str(), source.c_str(),
                         *row_at(shape[0] - 1 - row)));
  }
  const hdf5::Handle dataset(H5Dcreate2(file, name.c_str(), type, *hdf5::space_of(shape),
                                        H5P_DEFAULT, *creation, H5P_DEFAULT));
}

/// The hyphen keeps this apart from any name that a user can give to a scalar.
constexpr const char* kMirroredPositions = "site-position";

std::string mirror_image(const Geometry& geometry, Index number,
                         const std::vector<std::string>& fields) {
  return hdf5::image_of([&](hid_t file) {
    Shape vectors = shape_of(geometry);
    vectors.push_back(3);
    add_mirrored(file, kMirroredPositions, kSnapshotMeshName, "position", H5T_NATIVE_FLOAT,
                 vectors);
    for (const std::string& field : fields) {
      add_mirrored(file, field, snapshot_name(number), field, H5T_NATIVE_DOUBLE,
                   shape_of(geometry));
    }
  });
}

/// XDMF lists three extents, the slowest first. ParaView's gradients work in 1+1 and 2+1 only if
/// the unused ones come first.
std::string xdmf_extents(const Geometry& geometry) {
  Shape extents = shape_of(geometry);
  extents.insert(extents.begin(), 3 - geometry.dims, 1);
  return fmt::format("{}", fmt::join(extents, " "));
}

/// `positions` names their dataset, as FILE:/NAME.
std::string mesh_description(const Geometry& geometry, const std::string& positions) {
  if (has_explicit_positions(geometry)) {
    return fmt::format(R"(    <Topology TopologyType="3DSMesh" Dimensions="{0}"/>
    <Geometry GeometryType="XYZ">
      <DataItem Format="HDF" NumberType="Float" Precision="4" Dimensions="{0} 3">{1}</DataItem>
    </Geometry>
)",
                       xdmf_extents(geometry), positions);
  }
  return fmt::format(
      R"(    <!-- Too large for explicit positions: x is the lattice's last axis. -->
    <Topology TopologyType="3DCoRectMesh" Dimensions="{0}"/>
    <Geometry GeometryType="ORIGIN_DXDYDZ">
      <DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="3">0 0 0</DataItem>
      <DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="3">{1} {1} {1}</DataItem>
    </Geometry>
)",
      xdmf_extents(geometry), geometry.spacing);
}

/// ParaView's "XDMF Reader" takes times within 2.2e-16 of each other as one, whatever their size.
/// Where two come near that, the index counts in a unit of 10^n. Returns n, which is otherwise 0.
int time_unit_exponent(const std::map<Index, double>& times) {
  constexpr double kSafeGap = 1e-15;
  double smallest_gap = std::numeric_limits<double>::infinity();
  double before = -smallest_gap;
  for (const auto& [number, time] : times) {
    if (time > before) smallest_gap = std::min(smallest_gap, time - before);
    before = time;
  }
  return smallest_gap < kSafeGap ? static_cast<int>(std::lround(std::log10(smallest_gap))) : 0;
}

}  // namespace

bool has_explicit_positions(const Geometry& geometry) {
  return 3 * geometry.sites() < Index{1} << 32;
}

fs::path mirror_of(const fs::path& snapshot) {
  return fs::path(snapshot).replace_extension(".mirror.hdf5");
}

std::string snapshot_index(const Geometry& geometry, const std::map<Index, double>& times,
                           const std::vector<std::string>& fields) {
  std::string text = R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0">
<Domain>
)";
  const int exponent = time_unit_exponent(times);
  if (exponent != 0) {
    text += fmt::format("<Information Name=\"time_unit\" Value=\"1e{}\"/>\n", exponent);
  }
  text += "<Grid Name=\"snapshots\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
  for (const auto& [number, time] : times) {
    std::string file = snapshot_name(number);
    std::string positions = fmt::format("{}:/position", kSnapshotMeshName);
    if (needs_mirrors(geometry)) {
      file = mirror_of(file).string();
      positions = fmt::format("{}:/{}", file, kMirroredPositions);
    }
    text += fmt::format(R"(  <Grid Name="lattice" GridType="Uniform">
    <Time Value="{}"/>
{})",
                        time / std::pow(10.0, exponent), mesh_description(geometry, positions));
    for (const std::string& field : fields) {
      text += fmt::format(R"(    <Attribute Name="{0}" AttributeType="Scalar" Center="Node">
      <DataItem Format="HDF" NumberType="Float" Precision="8" Dimensions="{1}">{2}:/{0}</DataItem>
    </Attribute>
)",
                          field, xdmf_extents(geometry), file);
    }
    text += "  </Grid>\n";
  }
  return text + "</Grid>\n</Domain>\n</Xdmf>\n";
}

void write_snapshot_index(const fs::path& folder, const Geometry& geometry,
                          const std::map<Index, double>& times,
                          const std::vector<std::string>& fields, Sync sync) {
  make_folder(folder);
  if (needs_mirrors(geometry)) {
    const std::vector<fs::path> entries = entries_in_folder(folder);
    const std::set<fs::path> present(entries.begin(), entries.end());
    for (const auto& entry : times) {
      const fs::path mirror = mirror_of(folder / snapshot_name(entry.first));
      if (present.contains(mirror)) continue;
      replace_file(mirror, mirror_image(geometry, entry.first, fields), Sync::kYes);
    }
  }
  replace_file(folder / kSnapshotIndexName, snapshot_index(geometry, times, fields), sync);
}

}  // namespace diracsea
