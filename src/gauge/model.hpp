#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "potential/constants.hpp"
#include "scalar/starts/start.hpp"

namespace diracsea {

struct GaugeTermContext;
struct GaugeTermKeys;
struct GaugeTermTarget;

/// One entry of a group's list `initial`. gauge/starts/term.hpp describes its arguments.
using GaugeStart = StartTerm<GaugeTermKeys, GaugeTermContext, GaugeTermTarget>;

enum class Group { kU1, kSu2 };
inline constexpr std::array kGroups{Group::kU1, Group::kSu2};

/// As in the input's keys and the outputs' names.
inline std::string name_of(Group group) { return group == Group::kU1 ? "u1" : "su2"; }
/// The real numbers in one component of E or B.
constexpr int colours_of(Group group) { return group == Group::kU1 ? 1 : 3; }
/// The real numbers on one link: A, or u_0 to u_3 of the matrix U = u_0 + i u_a sigma^a.
constexpr int link_reals_of(Group group) { return group == Group::kU1 ? 1 : 4; }

inline constexpr std::array<const char*, 3> kAxisNames{"x", "y", "z"};

/// The plane of one component of B: B_k = d_i A_j - d_j A_i.
struct Plane {
  int i;
  int j;
  int k;
};
/// B has three components in 3+1, only B_z in 2+1, and none in 1+1.
constexpr int planes_in(int dims) { return dims * (dims - 1) / 2; }
constexpr Plane plane_of(int dims, int component) {
  const int k = dims == 3 ? component : 2;
  return {(k + 1) % 3, (k + 2) % 3, k};
}

struct GroupModel {
  Group group = Group::kU1;
  double coupling = 1;
  double coupling_power = 0;
  std::vector<GaugeStart> start{};
  double first_hubble = 0;  // for the start `vacuum`; it is no input

  // The fields from outside, which only U(1) has. Each list is empty if it is not given.
  std::vector<double> flux{};           // quanta, for each component of B
  std::vector<std::string> external{};  // formulas, for each axis
  FormulaConstants constants{};

  bool has_flux() const {
    return std::ranges::any_of(flux, [](double quanta) { return quanta != 0; });
  }
  bool has_outside_fields() const { return has_flux() || !external.empty(); }
  /// Whether the links of the fields from outside are sure not to vary along an axis.
  bool outside_is_uniform_along(int axis, int dims) const;
};

struct GaugeModel {
  std::vector<GroupModel> groups;  // none, one or both, with U(1) first
  bool solves_gauss = true;

  /// Null if the run lacks that group.
  const GroupModel* find(Group group) const {
    const auto found = std::ranges::find(groups, group, &GroupModel::group);
    return found == groups.end() ? nullptr : &*found;
  }
};

}  // namespace diracsea
