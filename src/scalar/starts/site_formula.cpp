#include "scalar/starts/site_formula.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <span>
#include <vector>

#include "base/error.hpp"

namespace diracsea {
namespace {

constexpr std::array<const char*, 3> kCoordinateNames{"x", "y", "z"};

/// The positions of some sites. A formula is much faster when it is evaluated at many sites at
/// once.
struct SiteBatch {
  static constexpr Index kSize = 4096;

  std::array<Field, 3> coordinates;

  Index size() const { return std::ssize(coordinates[0]); }
  void add(const Coord& x, const Point& offset, double spacing) {
    for (int axis = 0; axis < 3; ++axis) {
      coordinates[axis].push_back((static_cast<double>(x[axis]) + offset[axis]) * spacing);
    }
  }
  Field values_of(const NumericFormula& formula, int dims) const {
    const std::array<const double*, 3> axes{coordinates[0].data(), coordinates[1].data(),
                                            coordinates[2].data()};
    Field values(size());
    formula.add_values(std::span(axes).first(dims), size(), values.data());
    return values;
  }
  /// Throws InputError where a value is not finite.
  Field finite_values_of(const NumericFormula& formula, int dims) const {
    Field values = values_of(formula, dims);
    const auto bad = std::ranges::find_if_not(values, [](double v) { return std::isfinite(v); });
    if (bad == values.end()) return values;
    std::vector<std::string> place(dims);
    for (int axis = 0; axis < dims; ++axis) {
      place[axis] =
          fmt::format("{} = {:g}", kCoordinateNames[axis], coordinates[axis][bad - values.begin()]);
    }
    throw InputError(fmt::format("the formula is not finite at {}", fmt::join(place, ", ")));
  }
};

/// Up to one batch of sites, spread evenly over the lattice.
SiteBatch sample_of_sites(const Geometry& geometry, const Point& offset) {
  constexpr std::array<Index, 3> kAlongAxis{4096, 64, 16};
  Block grid;
  for (int axis = 0; axis < geometry.dims; ++axis) {
    grid.extent[axis] = std::min(geometry.size[axis], kAlongAxis[geometry.dims - 1]);
  }
  SiteBatch sites;
  for_each_site(grid, [&](Index, Coord x) {
    for (int axis = 0; axis < 3; ++axis)
      x[axis] = x[axis] * geometry.size[axis] / grid.extent[axis];
    sites.add(x, offset, geometry.spacing);
  });
  return sites;
}

}  // namespace

FormulaSource formula_in_space(const std::string& subject, const std::string& text,
                               const FormulaConstants& constants, int dims) {
  FormulaSource formula{
      .subject = subject, .text = text, .variables = {}, .constants = constants.values};
  for (int axis = 0; axis < 3; ++axis) {
    const char* name = kCoordinateNames[axis];
    if (axis < dims) {
      formula.variables.emplace_back(name);
    } else if (!constants.contains(name)) {
      formula.refused[name] = fmt::format("a lattice in {}+1 has no {}", dims, name);
    }
  }
  return formula;
}

bool names_coordinate(std::string text, int axis) {
  const auto is_gap = [](unsigned char c) { return std::isalnum(c) == 0 && c != '_'; };
  std::ranges::replace_if(text, is_gap, ' ');
  return fmt::format(" {} ", text).find(fmt::format(" {} ", kCoordinateNames[axis])) !=
         std::string::npos;
}

bool names_other_coordinate(const std::string& text, int axis) {
  return names_coordinate(text, (axis + 1) % 3) || names_coordinate(text, (axis + 2) % 3);
}

SiteFormula::SiteFormula(const FormulaSource& source, const Geometry& geometry,
                         std::optional<int> link_axis)
    : formula_(source), geometry_(geometry) {
  if (link_axis) offset_[*link_axis] = 0.5;
}

// A formula f is far from periodic if along some axis |f(0) - f(L)| exceeds a quarter of the range
// of f over the box.
std::optional<std::string> SiteFormula::check() const {
  const int dims = geometry_.dims;
  const SiteBatch sites = sample_of_sites(geometry_, offset_);
  const auto [low, high] = std::ranges::minmax(sites.finite_values_of(formula_, dims));
  for (int axis = 0; axis < dims && high > low; ++axis) {
    if (geometry_.size[axis] == 1) continue;
    SiteBatch face = sites;
    std::ranges::fill(face.coordinates[axis], 0);
    const Field at_zero = face.values_of(formula_, dims);
    std::ranges::fill(face.coordinates[axis], geometry_.length(axis));
    const Field at_length = face.values_of(formula_, dims);
    const double tolerated = std::max((high - low) / 4, 1e-9 * std::max(-low, high));
    if (std::ranges::equal(at_zero, at_length,
                           [&](double a, double b) { return !(std::abs(a - b) > tolerated); })) {
      continue;
    }
    return fmt::format("jumps at the edge of the periodic box, where {} runs from 0 to {:g}.",
                       kCoordinateNames[axis], geometry_.length(axis));
  }
  return std::nullopt;
}

void SiteFormula::add_to(const Block& block, Field& sum) const {
  SiteBatch batch;
  for_each_site(block, [&](Index site, const Coord& x) {
    batch.add(x, offset_, geometry_.spacing);
    if (batch.size() < SiteBatch::kSize && site + 1 < std::ssize(sum)) return;
    Index to = site + 1 - batch.size();
    for (const double value : batch.finite_values_of(formula_, geometry_.dims)) sum[to++] += value;
    batch = {};
  });
}

}  // namespace diracsea
