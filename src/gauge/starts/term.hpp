#pragma once

#include <fmt/format.h>

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "config/values.hpp"
#include "gauge/gauge_field.hpp"
#include "lattice/random.hpp"

// The arguments of a gauge start's functions. A gauge start is a struct as scalar/starts/start.hpp
// describes it, with these types in place of the scalars'. To add one, name it in start.cpp.
namespace diracsea {

class ScalarSector;

/// A value for each axis and colour, as [axis][colour]. U(1) has only colour 0.
template <class T>
using AxisColours = std::array<std::array<T, 3>, 3>;

/// Reads and writes such values: a list with an entry for each axis, which for SU(2) is itself a
/// list of three.
template <class T, class Type>
struct PerAxisAndColour {
  const int& dims;
  int colours;
  Type type;
  T zero{};

  AxisColours<T> read(const config::Node& node) const {
    const bool is_bare = colours > 1 && node.is_list() && node.children.size() == 3 && dims == 1 &&
                         !node.children[0].is_list();
    const auto axes = node.is_list() && !is_bare ? std::span(node.children) : std::span(&node, 1);
    config::require_one_per_axis(node, axes.size(), dims);
    AxisColours<T> values;
    for (auto& axis : values) axis.fill(zero);
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
      const config::Node& entry = axes[axis];
      if (colours > 1 && !(entry.is_list() && std::ssize(entry.children) == colours)) {
        throw config::expected("a list of three colours for each axis", entry);
      }
      for (int colour = 0; colour < colours; ++colour) {
        values[axis][colour] = type.read(colours > 1 ? entry.children[colour] : entry);
      }
    }
    return values;
  }
  std::string write(const AxisColours<T>& values) const {
    std::vector<std::string> axes(dims);
    for (int axis = 0; axis < dims; ++axis) {
      const auto& entry = values[axis];
      axes[axis] = colours == 1 ? type.write(entry[0])
                                : config::ListOf<T, Type>{type}.write({entry.begin(), entry.end()});
    }
    return fmt::format("[{}]", config::comma_list(axes));
  }
  std::string kind() const { return type.kind() + " for each axis; three for SU(2)"; }
};

/// Readers for the values whose form depends on the lattice and on the group.
struct GaugeTermKeys {
  const int& dims;
  Group group;
  config::Path path;
  PerAxisAndColour<double, config::Number> numbers{dims, colours_of(group), config::kNumber};
};

/// The group and the run that a term belongs to.
struct GaugeTermContext {
  std::string section;  // such as gauge.u1.initial.0
  const GroupModel& model;
  const Geometry& geometry;
  config::Report* report = nullptr;  // takes warnings; null once the input has been checked

  int colours() const { return colours_of(model.group); }
  /// Throws an InputError about this term's `key`.
  [[noreturn]] void refuse(std::string_view key, std::string_view why) const;
  void warn(std::string_view key, std::string message) const;
};

/// The sum of the terms so far, on this rank's block. The links become exp(-i g dx A) times
/// whatever links a term has set.
struct GaugeTermTarget {
  const ProcessGrid& grid;
  Random random;                // each term has its own stream of random numbers
  const ScalarSector& scalars;  // they have their first values already
  RowArray<double>& potential;  // A and E have the component `colours * axis + colour`
  RowArray<double>& electric;
  RowArray<double>* su2_links;  // they begin as 1; null for U(1)
  double z = 1;                 // the wave-function renormalisation Z_A

  /// Adds values at the middles of the links along `axis` to `potential` or to `electric`.
  static void add(RowArray<double>& sum, int axis, int colour, const Field& values);
  /// Runs `work`, which must not communicate, on all ranks. If it throws an InputError on any of
  /// them, all ranks throw that error as one about `key`.
  void together(const GaugeTermContext& context, std::string_view key,
                const std::function<void()>& work) const;
};

/// One term of each built-in type, with its defaults.
const std::vector<GaugeStart>& built_in_gauge_starts();

/// Sets the links and the momenta to the sum of the model's terms. Collective.
void start_gauge_field(GaugeField& field, const ScalarSector& scalars, std::uint64_t seed);
/// The memory that it needs on one rank.
double gauge_start_bytes(const Geometry& geometry, const Layout& layout, const GroupModel& model);

}  // namespace diracsea
