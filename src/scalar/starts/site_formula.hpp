#pragma once

#include <optional>
#include <string>

#include "potential/constants.hpp"
#include "potential/numeric_formula.hpp"

namespace diracsea {

/// A formula whose variables are the coordinates x, y and z, as far as the lattice has them.
FormulaSource formula_in_space(const std::string& subject, const std::string& text,
                               const FormulaConstants& constants, int dims);

/// Whether the text has that axis' coordinate as a word of its own.
bool names_coordinate(std::string text, int axis);
/// Whether it names that of any other axis. If not, it has no curl as a potential along `axis`.
bool names_other_coordinate(const std::string& text, int axis);

/// Such a formula on the lattice. Each call throws InputError for a formula that cannot be read, or
/// that is not finite where it is evaluated.
class SiteFormula {
 public:
  /// With a `link_axis`, it is evaluated at the middles of the links along that axis.
  SiteFormula(const FormulaSource& source, const Geometry& geometry,
              std::optional<int> link_axis = std::nullopt);

  /// Tries a sample of sites. Returns a warning if the formula is far from periodic.
  std::optional<std::string> check() const;
  void add_to(const Block& block, Field& sum) const;

 private:
  NumericFormula formula_;
  Geometry geometry_;
  Point offset_{};  // in sites
};

}  // namespace diracsea
