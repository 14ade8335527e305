#pragma once

#include <array>
#include <complex>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>

// The public interface: the diracsea program, with starts and observables of your own.
// Later versions may add members at the end of these structs, and will change none.
namespace diracsea {

/// A site of the lattice. Lengths are physical, and are 0 along axes from `dimensions` on.
struct Place {
  int dimensions = 1;
  std::array<double, 3> position{};  // from 0 up to `box`
  std::array<double, 3> box{};
  double spacing = 1;
  double vev = 0;  // the field at the minimum of the potential
  /// For a start: the scalar that it is asked for, whose minimum `vev` is.
  std::string_view field = "phi";
};

/// The scalar and its time derivative. Both are real where the field is.
struct FieldValue {
  std::complex<double> phi{};
  std::complex<double> pi{};
  std::complex<double> phi_2{};  // a doublet's second entry
  std::complex<double> pi_2{};
};

/// One of the input's `extra_scalars` at a site.
struct ExtraScalar {
  std::string_view name;
  std::complex<double> value;
  std::complex<double> velocity;
  std::array<std::complex<double>, 3> gradient{};
  std::complex<double> value_2{};  // a doublet's second entry; 0 for any other field
  std::complex<double> velocity_2{};
  std::array<std::complex<double>, 3> gradient_2{};
};

/// What an observable sees of one site at one time. With expansion, positions and gradients are
/// comoving, velocities are per cosmic time, and the energy is per physical volume. The
/// gradients of a field that feels a gauge field are covariant.
struct Site {
  Place place;
  double time = 0;
  std::complex<double> phi;
  std::complex<double> pi;
  std::array<std::complex<double>, 3> gradient{};  // of phi, by central differences
  double energy_density = 0;                       // of all scalars
  double scale_factor = 1;
  double hubble = 0;
  std::span<const ExtraScalar> extra_scalars{};  // in the input's order; valid during the call
  std::complex<double> phi_2{};                  // a doublet's second entry; 0 for any other field
  std::complex<double> pi_2{};
  std::array<std::complex<double>, 3> gradient_2{};

  /// Throws std::out_of_range where the input has no extra scalar of this name.
  const ExtraScalar& extra(std::string_view name) const;
};

using Parameters = std::map<std::string, double>;

/// Each rank calls the callbacks for the sites that it holds, and several ranks may hold one site.
/// So a callback's result must depend on its arguments alone. An exception from one ends the run
/// with its message.
class Program {
 public:
  using Start = std::function<FieldValue(const Place&, const Parameters&)>;
  using Observable = std::function<double(const Site&)>;

  Program();
  ~Program();
  Program(Program&& other) noexcept;
  Program& operator=(Program&& other) noexcept;

  /// Makes `{type: name, ...}` a term of any scalar's `initial`, whose keys are those of
  /// `defaults`. Names have lower-case letters, digits and underscores; a bad one, or one that is
  /// taken, is a std::invalid_argument. A start that is built in since release 1 gives way.
  void add_start(const std::string& name, const Parameters& defaults, Start start);

  /// Adds `/series/name` to the results: the mean of `density` over the lattice. It replaces a
  /// column of that name that is built in since release 1.
  void add_observable(const std::string& name, Observable density);

  /// Does what the command line says, and returns the exit status. It starts and ends MPI unless
  /// MPI is running already. `run` leaves its handlers for SIGUSR1, SIGTERM and SIGINT in place.
  int main(int argc, const char* const* argv) const;

 private:
  struct Additions;
  std::unique_ptr<Additions> additions_;
};

}  // namespace diracsea
