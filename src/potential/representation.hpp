#pragma once

namespace diracsea {

/// What a scalar holds at each site, and so which gauge fields it can feel.
struct Representation {
  enum class Kind { kReal, kComplex, kDoublet };

  Kind kind = Kind::kReal;
  double charge = 0;  // Q under U(1)

  /// The real numbers at each site: [re], [re, im], or [re, im] of a doublet's two entries.
  constexpr int components() const { return kind == Kind::kReal ? 1 : is_doublet() ? 4 : 2; }
  /// True for a doublet too. A potential sees only the modulus of such a field.
  constexpr bool is_complex() const { return kind != Kind::kReal; }
  constexpr bool is_doublet() const { return kind == Kind::kDoublet; }

  bool operator==(const Representation&) const = default;
};

/// What the names of a field's real components end in, as in `phi_2_imag`.
constexpr const char* component_suffix(int component) {
  if (component < 2) return component == 0 ? "" : "_imag";
  return component == 2 ? "_2" : "_2_imag";
}

inline constexpr Representation kRealScalar{Representation::Kind::kReal};
inline constexpr Representation kComplexScalar{Representation::Kind::kComplex};

}  // namespace diracsea
