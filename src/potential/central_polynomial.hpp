#pragma once

#include <vector>

#include "potential/potential_survey.hpp"

namespace diracsea {

/// One polynomial that stands for a potential where |phi| <= reach. All lanes of a vector share its
/// coefficients, which makes it faster than the formula itself, and it does not cancel near 0.
struct CentralPolynomial {
  std::vector<double> coefficients;  // of the energy, in phi / unit
  double reach = 0;                  // 0 where the potential is not smooth at 0
  double unit = 1;                   // a power of two near the reach
};

/// The widest one of modest degree whose force is good to `tolerance` at every point of the survey,
/// relative to the largest force between 0 and that point.
CentralPolynomial fit_central_polynomial(const PotentialSurvey& survey, double tolerance);

/// Whether a given polynomial is that good over the whole survey.
bool polynomial_matches(const PotentialSurvey& survey, const std::vector<double>& coefficients,
                        double tolerance);

}  // namespace diracsea
