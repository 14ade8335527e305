#include "gauge/starts/file.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "gauge/names.hpp"
#include "io/checksum.hpp"
#include "scalar/starts/start_file.hpp"
#include "scalar/starts/term.hpp"

namespace diracsea {
namespace {

/// u_0 to u_3 of the links along one axis.
using LinkFields = std::array<Field, 4>;

/// Reads them and makes them unitary to round-off. They are empty if the file has none of the four.
LinkFields read_links(const StartFile& file, const Geometry& geometry, const Block& block,
                      int axis) {
  // Links that were saved in single precision must pass.
  constexpr double kTolerance = 1e-5;
  LinkFields links;
  for (int n = 0; n < 4; ++n) links[n] = file.read(link_name(Group::kSu2, 4 * axis + n), block);
  if (std::ranges::all_of(links, &Field::empty)) return links;
  for (Field& part : links) part.resize(block.sites());
  for_each_site(block, [&](Index site, const Coord& x) {
    double determinant = 0;
    for (const Field& part : links) determinant += part[site] * part[site];
    if (std::abs(determinant - 1) > kTolerance) {
      file.refuse(fmt::format(
          "has a link along {0} at site [{1}] that is not unitary: the squares of su2_link_{0}0 to "
          "su2_link_{0}3 add up to {2:.7g}; they must add up to 1",
          kAxisNames[axis], fmt::join(std::span(x).first(geometry.dims), ", "), determinant));
    }
    for (Field& part : links) part[site] /= std::sqrt(determinant);
  });
  return links;
}

/// U = V U on the links along one axis, with (v_0 + i v.sigma)(u_0 + i u.sigma).
void multiply_links(const LinkFields& v, int axis, RowArray<double>& links) {
  const RowShape& shape = links.shape();
  shape.each_row([&](Index plane, Index row) {
    double* held = links.row(0, plane, row) + 4 * axis * shape.pitch;
    for (Index x = 0; x < shape.length(); ++x) {
      const Index site = shape.site(plane, row) + x;
      std::array<double, 4> u{};
      for (int n = 0; n < 4; ++n) u[n] = held[n * shape.pitch + x];
      held[x] = v[0][site] * u[0] - v[1][site] * u[1] - v[2][site] * u[2] - v[3][site] * u[3];
      for (int a = 1; a < 4; ++a) {
        const int b = a % 3 + 1;
        const int c = b % 3 + 1;
        held[a * shape.pitch + x] =
            v[0][site] * u[a] + v[a][site] * u[0] - v[b][site] * u[c] + v[c][site] * u[b];
      }
    }
  });
}

}  // namespace

GaugeStart file_gauge_start() { return GaugeFileStart{}; }

config::Keys GaugeFileStart::keys(const GaugeTermKeys& types) {
  return {config::key("path", path, types.path,
                      "HDF5 with /u1_potential_x and /u1_electric_x, or /su2_link_x0 and "
                      "/su2_electric_x1, and so on")
              .required("start.h5")};
}

void GaugeFileStart::load(TermFiles& files) const { files.require_readable("path", path); }

double GaugeFileStart::work_bytes(const Geometry& geometry, const Layout& layout) {
  return 4 * sizeof(double) * static_cast<double>(layout.block(geometry, 0).sites());
}

std::vector<std::string> GaugeFileStart::names(Group group, int dims) {
  std::vector<std::string> all;
  all.reserve(dims * (link_reals_of(group) + colours_of(group)));
  for (int c = 0; c < dims * link_reals_of(group); ++c) all.push_back(link_name(group, c));
  for (int c = 0; c < dims * colours_of(group); ++c) {
    all.push_back(vector_name(group, "electric", c));
  }
  return all;
}

void GaugeFileStart::add(const GaugeTermContext& context, const GaugeTermTarget& target) const {
  const Group group = context.model.group;
  const Block& block = target.grid.block();
  target.together(context, "path", [&] {
    const StartFile file(path, context.geometry);
    const auto add_to = [&](RowArray<double>& sum, const std::string& name, int axis, int colour) {
      const Field values = file.read(name, block);
      if (!values.empty()) GaugeTermTarget::add(sum, axis, colour, values);
    };
    for (int axis = 0; axis < context.geometry.dims; ++axis) {
      for (int colour = 0; colour < context.colours(); ++colour) {
        add_to(target.electric, vector_name(group, "electric", context.colours() * axis + colour),
               axis, colour);
      }
      if (group == Group::kU1) {
        add_to(target.potential, link_name(group, axis), axis, 0);
        continue;
      }
      const LinkFields links = read_links(file, context.geometry, block, axis);
      if (!links[0].empty()) multiply_links(links, axis, *target.su2_links);
    }
  });
}

std::vector<std::string> GaugeFileStart::inspect(Group group, const Geometry& geometry) const {
  const StartFile file(path, geometry);
  const std::vector<std::string> wanted = names(group, geometry.dims);
  std::vector<std::string> warnings = file.inspect(wanted);
  if (std::ranges::none_of(wanted, [&](const std::string& name) { return file.has(name); })) {
    warnings.push_back(fmt::format("{} has none of /{} to /{}, so this term adds nothing.",
                                   path.string(), wanted.front(), wanted.back()));
  }
  return warnings;
}

std::uint64_t GaugeFileStart::check_share(Group group, const Geometry& geometry, int count,
                                          int number) const {
  constexpr Index kSitesAtOnce = 1 << 20;
  const StartFile file(path, geometry);
  const Range own = share_of(geometry.size[0], count, number);
  const Index slice_sites = geometry.size[1] * geometry.size[2];
  const Index slices = std::max<Index>(kSitesAtOnce / slice_sites, 1);
  Checksum sum;
  for (Index first = own.begin; first < own.end; first += slices) {
    const Block block{{first, 0, 0},
                      {std::min(slices, own.end - first), geometry.size[1], geometry.size[2]}};
    for (const std::string& name : names(group, geometry.dims)) {
      const Field values = file.read(name, block);
      sum.add(name, first * slice_sites, std::as_bytes(std::span(values)), sizeof(double));
    }
    for (int axis = 0; axis < geometry.dims && group == Group::kSu2; ++axis) {
      read_links(file, geometry, block, axis);
    }
  }
  return sum.value();
}

}  // namespace diracsea
