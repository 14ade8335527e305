#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "base/occupation_table.hpp"
#include "config/values.hpp"
#include "lattice/process_grid.hpp"
#include "lattice/random.hpp"
#include "potential/potential.hpp"
#include "scalar/starts/start.hpp"

// The arguments of a start's functions (see start.hpp). In all starts, lengths and momenta are in
// the input's units, not in sites, and an empty std::optional means `auto`: the value is derived
// from the potential or the box.
namespace diracsea {

/// Reads and writes a field value in the input: a number or, for a complex field, also `[re, im]`.
struct FieldAmplitude {
  const Representation& representation;
  std::string section;  // the field's section of the input, for messages

  Complex read(const config::Node& node) const;
  static std::string write(Complex value);
  static std::string kind() { return "number or [re, im]"; }

  /// The same for a value that a doublet may give whole, as [re, im, re, im] of its two entries.
  Complex read(const config::Node& node, Complex& second) const;
  static std::string write(Complex first, Complex second);
  static std::string kind_with_doublets() { return "number, [re, im] or [re, im, re, im]"; }
  config::Key key(std::string name, Complex& first, Complex& second, std::string_view help) const;
};

constexpr config::Number kSpeedKey{.low = 0, .high = 1, .open_high = true};
constexpr config::Number kVelocityKey{.low = -1, .high = 1, .open_low = true, .open_high = true};
constexpr config::Whole kAxisKey{0, 2};
constexpr config::Whole kSignedKey{-(Index{1} << 30), Index{1} << 30};

/// Readers for the values whose form depends on other keys: a point has one number for each axis of
/// the lattice, and an amplitude may be complex only if the field is. Those keys are read first.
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
  /// Reads a table of n(k). If the file is faulty, reports that and returns an empty table.
  virtual OccupationTable table(std::string_view key, const std::filesystem::path& file) = 0;
};

/// The background on which fluctuations start: the sum of the homogeneous terms of all fields.
struct HomogeneousBackground {
  double curvature = 0;  // the second derivative of V with respect to this term's field
  double hubble = 0;
};

/// What a scalar's start needs to know of the run's gauge fields.
struct GaugeAtStart {
  double u1_coupling = 0;      // 0 if there is no U(1)
  std::vector<double> flux{};  // its quanta, for each component of B; may be empty
  bool has_su2 = false;
};

/// The field and the run that a term belongs to.
struct TermContext {
  std::string section;  // such as scalar.initial.0
  NamedField field;
  const Geometry& geometry;
  const Potential& potential;  // V as a function of this field, with the others at zero
  HomogeneousBackground background{};
  config::Report* report = nullptr;  // takes warnings; null once the input has been checked
  GaugeAtStart gauge{};

  /// e Q, which is 0 for a field that does not feel U(1).
  double u1_generator() const { return gauge.u1_coupling * field.representation.charge; }
  bool feels_su2() const { return gauge.has_su2 && field.representation.is_doublet(); }

  /// Throws an InputError about this term's `key`.
  [[noreturn]] void refuse(std::string_view key, std::string_view why) const;
  void warn(std::string_view key, std::string message) const;
  /// A line about this term for the log, and for `check`.
  void note(std::string message) const;
  /// Whether the user left `key` out. False once the input has been checked.
  bool is_left_out(std::string_view key) const;

  void require_slower_than_light(std::string_view key, double speed) const;
  /// Refuses a list that is neither empty nor has one entry for each of `count` `things`.
  void require_one_each(std::string_view key, std::size_t entries, Index count,
                        std::string_view things) const;
  /// Refuses a radius or half-width `size` unless 0 < size <= box / 2.
  void require_fit(std::string_view key, double size, double box) const;
  /// Refuses `key` for a real field, since `what` needs a complex one.
  void require_complex(std::string_view key, std::string_view what) const;
  void require_doublet(std::string_view key, std::string_view what) const;
  /// The scalar's mass, for deriving the `auto` value of `key`. Refuses `key` if there is no mass.
  double mass_for(std::string_view key) const;
};

/// The fields to which a term is added, on this rank's block.
struct TermTarget {
  const ProcessGrid& grid;
  Random random;  // each term has its own stream of random numbers
  ScalarState& state;

  /// Adds to the field and its time derivative at one site. A real field takes the real parts,
  /// and a doublet takes them as its first entry.
  void add(Index site, Complex phi, Complex pi) const {
    state.phi[0][site] += phi.real();
    state.pi[0][site] += pi.real();
    if (state.components == 1) return;
    state.phi[1][site] += phi.imag();
    state.pi[1][site] += pi.imag();
  }

  /// The same for a doublet's second entry. Any other field ignores it.
  void add_second(Index site, Complex phi, Complex pi) const {
    if (state.components < 4) return;
    state.phi[2][site] += phi.real();
    state.pi[2][site] += pi.real();
    state.phi[3][site] += phi.imag();
    state.pi[3][site] += pi.imag();
  }

  /// Runs `work` on all ranks. If it throws an InputError on any of them, all ranks throw that
  /// error, as one about `key`, or about the whole term if `key` is empty. `work` must not
  /// communicate.
  void together(const TermContext& context, std::string_view key,
                const std::function<void()>& work) const;
};

}  // namespace diracsea
