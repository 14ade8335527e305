#include "io/snapshot.hpp"

#include <fmt/format.h>

#include <array>
#include <cstring>
#include <sstream>

#include "io/shared_file.hpp"
#include "io/snapshot_index.hpp"

namespace diracsea {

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
  grid.all().together([&] {
    if (grid.all().is_root()) remove_file(mirror_of(path));  // it may show other fields
  });
}

void remove_snapshot(const std::filesystem::path& path) {
  remove_file(mirror_of(path));
  remove_file(path);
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
    // Without our checksum it is a file of the user's own.
    return ranks.any(header.integers.contains(kChecksumName));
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

}  // namespace diracsea
