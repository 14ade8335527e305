#include "io/snapshot.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstring>
#include <sstream>

#include "io/shared_file.hpp"

namespace diracsea {
namespace {

/// Xdmf3 counts the values of an array in 32 bits, and positions have three for each site.
bool has_explicit_positions(const Geometry& geometry) {
  return 3 * geometry.sites() < Index{1} << 32;
}

std::string mesh_description(const Geometry& geometry) {
  if (has_explicit_positions(geometry)) {
    return fmt::format(R"(    <Topology TopologyType="3DSMesh" Dimensions="{}"/>
    <Geometry GeometryType="XYZ">
      <DataItem Format="HDF" NumberType="Float" Precision="4" Dimensions="{} 3">{}:/position</DataItem>
    </Geometry>
)",
                       fmt::join(geometry.size, " "), fmt::join(shape_of(geometry), " "),
                       kSnapshotMeshName);
  }
  return fmt::format(
      R"(    <!-- Too large for explicit positions: x is the lattice's axis 2, and z its axis 0. -->
    <Topology TopologyType="3DCoRectMesh" Dimensions="{0}"/>
    <Geometry GeometryType="ORIGIN_DXDYDZ">
      <DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="3">0 0 0</DataItem>
      <DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="3">{1} {1} {1}</DataItem>
    </Geometry>
)",
      fmt::join(geometry.size, " "), geometry.spacing);
}

}  // namespace

std::string snapshot_name(Index number) { return fmt::format("{:06}.h5", number); }

void write_snapshot(const std::filesystem::path& path, const ProcessGrid& grid,
                    const std::map<std::string, double>& moment, const std::string& input,
                    const std::map<std::string, Field>& fields) {
  FileContents header;
  header.input = input;
  header.reals = moment;
  header.reals["spacing"] = grid.geometry().spacing;
  std::vector<SharedArray> arrays;
  arrays.reserve(fields.size());
  for (const auto& [name, field] : fields) arrays.push_back(lattice_array(name, grid).from(field));
  write_shared_file(grid.all(), path, header, arrays);
}

bool is_changed_snapshot(const Communicator& ranks, const std::filesystem::path& path,
                         const Geometry& geometry) {
  FileContents header;
  std::string names;
  try {
    read_on_root(ranks, [&] {
      header = read_contents(path, {});
      if (!header.integers.contains(kChecksumName)) throw DamagedFile("it has no checksum");
      for (const std::string& name : dataset_paths(path)) {
        if (name != "input") names += name + '\n';
      }
    });
  } catch (const DamagedFile&) {
    return false;  // it is a file of the user's own
  }
  ranks.broadcast(names);
  const Range rows = share_of(geometry.size[0], ranks.size(), ranks.rank());
  std::vector<SharedArray> arrays;
  std::istringstream lines(names);
  for (std::string name; std::getline(lines, name);) {
    SharedArray& array = arrays.emplace_back();
    array.name = name;
    array.shape = shape_of(geometry);
    array.part = part_of(
        geometry, Block{{rows.begin, 0, 0}, {rows.count(), geometry.size[1], geometry.size[2]}});
  }
  try {
    read_shared_file(ranks, path, header, arrays);
  } catch (const DamagedFile&) {
    return true;
  }
  return false;
}

void write_snapshot_mesh(const std::filesystem::path& path, const ProcessGrid& grid,
                         const std::string& input) {
  if (!has_explicit_positions(grid.geometry())) return;
  using Position = std::array<float, 3>;
  SharedArray array = lattice_array("position", grid);
  array.shape.push_back(3);
  array.part.origin.push_back(0);
  array.part.extent.push_back(3);
  array.bytes_per_real = sizeof(float);
  array.give = [&grid](Range rows, std::span<std::byte> buffer) {
    Block block = grid.block();
    block.origin[0] = rows.begin;
    block.extent[0] = rows.count();
    for_each_site(block, [&](Index site, const Coord& x) {
      Position position{};
      for (int axis = 0; axis < 3; ++axis) {
        position[axis] = static_cast<float>(static_cast<double>(x[axis]) * grid.geometry().spacing);
      }
      std::memcpy(&buffer[site * sizeof(Position)], position.data(), sizeof(Position));
    });
  };
  FileContents header;
  header.input = input;
  write_shared_file(grid.all(), path, header, {array});
}

std::string snapshot_index(const Geometry& geometry, const std::map<Index, double>& times,
                           const std::vector<std::string>& fields) {
  const std::string extents = fmt::format("{}", fmt::join(shape_of(geometry), " "));
  std::string text = R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0">
<Domain>
<Grid Name="snapshots" GridType="Collection" CollectionType="Temporal">
)";
  for (const auto& [number, time] : times) {
    text += fmt::format(R"(  <Grid Name="lattice" GridType="Uniform">
    <Time Value="{}"/>
{})",
                        time, mesh_description(geometry));
    for (const std::string& field : fields) {
      text += fmt::format(R"(    <Attribute Name="{0}" AttributeType="Scalar" Center="Node">
      <DataItem Format="HDF" NumberType="Float" Precision="8" Dimensions="{1}">{2}:/{0}</DataItem>
    </Attribute>
)",
                          field, extents, snapshot_name(number));
    }
    text += "  </Grid>\n";
  }
  return text + "</Grid>\n</Domain>\n</Xdmf>\n";
}

}  // namespace diracsea
