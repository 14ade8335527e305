#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "potential/numeric_formula.hpp"
#include "scalar/starts/term.hpp"

namespace diracsea {
namespace {

constexpr std::array<const char*, 3> kCoordinateNames{"x", "y", "z"};

/// The positions of some sites. A formula is much faster when it is evaluated at many sites at
/// once.
struct SiteBatch {
  static constexpr Index kSize = 4096;

  std::array<Field, 3> coordinates;

  Index size() const { return std::ssize(coordinates[0]); }
  void add(const Coord& x, double spacing) {
    for (int axis = 0; axis < 3; ++axis) {
      coordinates[axis].push_back(static_cast<double>(x[axis]) * spacing);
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
SiteBatch sample_of_sites(const Geometry& geometry) {
  constexpr std::array<Index, 3> kAlongAxis{4096, 64, 16};
  Block grid;
  for (int axis = 0; axis < geometry.dims; ++axis) {
    grid.extent[axis] = std::min(geometry.size[axis], kAlongAxis[geometry.dims - 1]);
  }
  SiteBatch sites;
  for_each_site(grid, [&](Index, Coord x) {
    for (int axis = 0; axis < 3; ++axis)
      x[axis] = x[axis] * geometry.size[axis] / grid.extent[axis];
    sites.add(x, geometry.spacing);
  });
  return sites;
}

/// Warns if the formula f is far from periodic: if along some axis |f(0) - f(L)| exceeds a quarter
/// of the range of f over the box.
void warn_if_not_periodic(const NumericFormula& formula, const SiteBatch& sites,
                          const Field& values, std::string_view key, const TermContext& context) {
  const Geometry& geometry = context.geometry;
  const auto [low, high] = std::ranges::minmax(values);
  for (int axis = 0; axis < geometry.dims && high > low; ++axis) {
    if (geometry.size[axis] == 1) continue;
    SiteBatch face = sites;
    std::ranges::fill(face.coordinates[axis], 0);
    const Field at_zero = face.values_of(formula, geometry.dims);
    std::ranges::fill(face.coordinates[axis], geometry.length(axis));
    const Field at_length = face.values_of(formula, geometry.dims);
    const double tolerated = std::max((high - low) / 4, 1e-9 * std::max(-low, high));
    if (std::ranges::equal(at_zero, at_length,
                           [&](double a, double b) { return !(std::abs(a - b) > tolerated); })) {
      continue;
    }
    context.warn(key, fmt::format("jumps at the edge of the periodic box, where {} runs from 0 to "
                                  "{:g}.",
                                  kCoordinateNames[axis], geometry.length(axis)));
    return;
  }
}

struct ExpressionStart {
  static constexpr std::string_view kName = "expression";
  static constexpr std::string_view kHelp = "formulas in x, y and z";
  /// The keys of the four formulas, numbered by `part`: Re phi, Re pi, Im phi, Im pi. So part % 2
  /// is 1 for a time derivative, and part / 2 is 1 for an imaginary part.
  static constexpr std::array<const char*, 4> kParts{"value", "velocity", "value_imag",
                                                     "velocity_imag"};

  std::array<std::string, 4> texts{"0", "0", "0", "0"};
  FormulaConstants constants;

  config::Keys keys(const TermKeys& /*types*/) {
    using namespace config;
    const FormulaString formula{"x, y and z"};
    return {key(kParts[0], texts[0], formula, "the field, in x, y, z, vev and the constants"),
            key(kParts[1], texts[1], formula, "its time derivative"),
            key(kParts[2], texts[2], formula, "a complex field's imaginary part"),
            key(kParts[3], texts[3], formula, "its time derivative"),
            key("constants", constants, ConstantsType{}, "named numbers of the formulas")};
  }

  /// Whether no formula has that axis' coordinate as a word of its own.
  bool is_uniform_along(int axis, const Geometry& /*geometry*/) const {
    const auto is_gap = [](unsigned char c) { return std::isalnum(c) == 0 && c != '_'; };
    return std::ranges::none_of(texts, [&](std::string words) {
      std::ranges::replace_if(words, is_gap, ' ');
      return fmt::format(" {} ", words).find(fmt::format(" {} ", kCoordinateNames[axis])) !=
             std::string::npos;
    });
  }

  bool is_zero(int part) const { return config::parse_number(texts[part]) == 0.0; }

  NumericFormula formula_of(int part, const TermContext& context) const {
    FormulaSource formula{.subject = "the start",
                          .text = texts[part],
                          .variables = {},
                          .constants = constants.values};
    for (int axis = 0; axis < 3; ++axis) {
      const char* name = kCoordinateNames[axis];
      if (axis < context.geometry.dims) {
        formula.variables.emplace_back(name);
      } else if (!constants.contains(name)) {
        formula.refused[name] =
            fmt::format("a lattice in {}+1 has no {}", context.geometry.dims, name);
      }
    }
    if (context.potential.has_minimum()) {
      formula.constants.emplace("vev", context.potential.vev());
    } else if (!constants.contains("vev")) {
      formula.refused["vev"] = "the potential has no minimum";
    }
    return NumericFormula(formula);
  }

  void check(const TermContext& context) const {
    const SiteBatch sites = sample_of_sites(context.geometry);
    for (int part = 0; part < 4; ++part) {
      if (is_zero(part)) continue;
      if (part >= 2) context.require_complex(kParts[part], "an imaginary part");
      try {
        const NumericFormula formula = formula_of(part, context);
        warn_if_not_periodic(formula, sites, sites.finite_values_of(formula, context.geometry.dims),
                             kParts[part], context);
      } catch (const InputError& error) {
        context.refuse(kParts[part], error.what());
      }
    }
  }

  void add(const TermContext& context, const TermTarget& target) const {
    for (int part = 0; part < 4; ++part) {
      if (is_zero(part)) continue;
      Field& sum = (part % 2 == 0 ? target.state.phi : target.state.pi)[part / 2];
      target.together(context, kParts[part], [&] {
        const NumericFormula formula = formula_of(part, context);
        SiteBatch batch;
        for_each_site(target.grid.block(), [&](Index site, const Coord& x) {
          batch.add(x, context.geometry.spacing);
          if (batch.size() < SiteBatch::kSize && site + 1 < std::ssize(sum)) return;
          Index to = site + 1 - batch.size();
          for (const double value : batch.finite_values_of(formula, context.geometry.dims)) {
            sum[to++] += value;
          }
          batch = {};
        });
      });
    }
  }
};

}  // namespace

ScalarStart expression_start() { return ExpressionStart{}; }

}  // namespace diracsea
