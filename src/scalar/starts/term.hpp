#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "base/occupation_table.hpp"
#include "config/values.hpp"
#include "lattice/process_grid.hpp"
#include "lattice/random.hpp"
#include "potential/potential.hpp"
#include "scalar/starts/start.hpp"

// What a start is given. Lengths and momenta are physical, not counted in sites, and an empty
// optional takes its value from the potential or the box.
namespace diracsea {

/// A value of a field: `[re, im]` too, where the field is complex.
struct FieldAmplitude {
  const Representation& representation;
  std::string section;  // of the field

  Complex read(const config::Node& node) const;
  static std::string write(Complex value);
  static std::string kind() { return "number or [re, im]"; }
};

constexpr config::Number kSpeedKey{.low = 0, .high = 1, .open_high = true};
constexpr config::Number kVelocityKey{.low = -1, .high = 1, .open_low = true, .open_high = true};
constexpr config::Whole kAxisKey{0, 2};
constexpr config::Whole kSignedKey{-(Index{1} << 30), Index{1} << 30};

/// The types of value that depend on other keys, which are read first.
struct TermKeys {
  using Vector = config::PerAxis<double, config::Number>;

  const int& dims;
  FieldAmplitude amplitude;
  config::Path path;
  Vector point{dims, config::kNumber};
  config::ListOf<Point, Vector> points{point};
  config::ListOf<Point, Vector> velocities{{dims, kVelocityKey}};
};

/// Opens the files that a term's keys name, and reports their faults.
class TermFiles {
 public:
  virtual ~TermFiles() = default;
  virtual void require_readable(std::string_view key, const std::filesystem::path& file) = 0;
  /// Empty where the file is faulty.
  virtual OccupationTable table(std::string_view key, const std::filesystem::path& file) = 0;
};

/// What the terms of one field say about it without making it. Files and noise add nothing.
struct StartOutline {
  /// The sum of the homogeneous terms, and of the levels that formulas stand on.
  Complex mean;
  Complex velocity;
  /// The field surely reaches the root of this on both sides of its mean.
  double spread_squared = 0;
  /// Its real part surely reaches these distances below and above its mean.
  double below = 0;
  double above = 0;
  /// The most that it and its velocity can differ from their means.
  double most = 0;
  double most_velocity = 0;
  /// The largest of the features that lie apart, and so do not add up.
  double deepest_dip = 0;
  /// Whether it runs between the vacua, so that its mean does not roll.
  bool has_defects = false;
};

/// The state that the homogeneous terms of all fields make by themselves.
struct HomogeneousBackground {
  double curvature = 0;  // of the potential, by the term's field
  double hubble = 0;
};

/// The field and the run that a term belongs to.
struct TermContext {
  std::string section;  // such as scalar.initial.0
  NamedField field;
  const Geometry& geometry;
  const Potential& potential;  // along this field, with the others at zero
  HomogeneousBackground background{};
  config::Report* report = nullptr;  // while the input is checked

  /// Throws an InputError about this term's `key`.
  [[noreturn]] void refuse(std::string_view key, std::string_view why) const;
  void warn(std::string_view key, std::string message) const;
  /// Whether the user left `key` out. False once the input has been checked.
  bool is_left_out(std::string_view key) const;

  void require_slower_than_light(std::string_view key, double speed) const;
  /// Refuses a list that is neither empty nor has one entry for each of `count` `things`.
  void require_one_each(std::string_view key, std::size_t entries, Index count,
                        std::string_view things) const;
  /// Refuses a radius or half-width that is not positive, or reaches more than half way round.
  void require_fit(std::string_view key, double size, double box) const;
  /// Refuses `key` for a real field, since `what` needs a complex one.
  void require_complex(std::string_view key, std::string_view what) const;
  /// The potential's mass, for a `key` that was left to follow from it. Refuses a zero mass.
  double mass_for(std::string_view key) const;
};

/// Where a term goes.
struct TermTarget {
  const ProcessGrid& grid;
  Random random;  // of this term alone
  ScalarState& state;

  /// A real field drops the imaginary parts.
  void add(Index site, Complex phi, Complex pi) const {
    state.phi[0][site] += phi.real();
    state.pi[0][site] += pi.real();
    if (state.components == 1) return;
    state.phi[1][site] += phi.imag();
    state.pi[1][site] += pi.imag();
  }

  /// Runs `work`, which does not communicate and may throw on some ranks only. Its InputError
  /// becomes a refusal of `key` on all ranks; an empty key stands for the whole term.
  void together(const TermContext& context, std::string_view key,
                const std::function<void()>& work) const;
};

}  // namespace diracsea
