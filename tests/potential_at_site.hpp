#pragma once

#include <map>
#include <string>

#include "base/error.hpp"
#include "potential/joint_potential.hpp"
#include "potential/point_formula.hpp"
#include "potential/tape/runner.hpp"
#include "real_or_complex.hpp"

namespace diracsea {

inline ScalarModel two_fields(const std::string& text, bool phi_is_complex = false,
                              bool chi_is_complex = false,
                              const std::map<std::string, double>& constants = {}) {
  return {real_or_complex(phi_is_complex),
          ExpressionPotential{text, constants},
          {{"chi", real_or_complex(chi_is_complex)}},
          true};
}

struct SiteResult {
  double value = 0;
  Field forces;
};

inline SiteResult result_at(const JointPotential& potential, const Field& components,
                            double a = 1) {
  SiteResult result{0, Field(components.size())};
  result.value = potential.kick({components.data(), result.forces.data(), 1, 1}, {-1, -1, a, true});
  return result;
}

/// The tape itself, whatever the form of the formula.
inline SiteResult tape_result(const TapeRunner& tape, const Field& components, double a = 1) {
  const auto [value, slopes] = tape.at_site(components, a);
  return {value, slopes};
}

inline std::string joint_refusal(const ScalarModel& model) {
  try {
    make_joint_potential(model);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace diracsea
