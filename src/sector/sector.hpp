#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/record.hpp"
#include "io/checkpoint.hpp"
#include "lattice/process_grid.hpp"
#include "sector/clock.hpp"

// A sector is a part of the physics with a state of its own: the scalars, the fermions, the waves.
// It names what it holds and measures, and checkpoints, results and plans work from those names.
// How the sectors move together is written out in evolve/integrator.cpp.
namespace diracsea {

/// Means per physical volume, summed over the sectors that have been measured so far.
struct Stress {
  double energy = 0;       // `energy_total`
  double gravitating = 0;  // the rho of Friedmann's equation
  double trace = 0;        // rho - d p of that same part
};

/// Measures it for those who need it. Collective.
using LazyStress = std::function<Stress()>;

/// Values on this rank's block, by their name in a snapshot.
using SnapshotFields = std::map<std::string, Field>;

/// What a sector has to tell the user. Each subject is told once in a job.
struct Concerns {
  std::map<std::string, std::string> warnings;  // by subject
  std::string reason_to_stop;                   // ends the run with a checkpoint
};

/// What a checkpoint says beside a sector's arrays.
struct Restoration {
  const NamedNumbers& numbers;
  Index format = 0;
  /// Set where another run wrote it, whose step, potential and couplings may differ from ours.
  bool is_branch = false;
};

/// All calls are collective unless they say otherwise, and reach the sectors in the order of
/// evolve/sectors.cpp. Measuring never changes the trajectory.
class Sector {
 public:
  virtual ~Sector() = default;

  /// Takes its first state, once the sectors before it have theirs, whose stress `so_far` measures.
  /// Returns a line for the log, or nothing.
  virtual std::string start(const LazyStress& /*so_far*/) { return ""; }

  /// Its fields, to be written or read. Does not communicate.
  virtual std::vector<SharedArray> state() { return {}; }
  /// Adds the rest of its state, which is small and alike on all ranks, as "group/name".
  virtual void save(NamedNumbers& /*numbers*/, const LazyStress& /*total*/) const {}
  /// These two follow the reading of its fields. All sectors prepare before any is restored: in
  /// the state as it was stored, and in reverse order, so the scale factor is known first.
  virtual void prepare(const Restoration& /*from*/) {}
  virtual void restore(const Restoration& /*from*/, const LazyStress& /*so_far*/) {}

  /// Adds its columns to a row of the series, and its part to `stress`.
  virtual void measure_series(Record& /*row*/, Stress& /*stress*/) const {}
  virtual void measure_spectra(Record& /*row*/, const LazyStress& /*total*/) const {}
  virtual void add_snapshot(SnapshotFields& /*fields*/) const {}

  /// Judges a row of the series that was just taken. Does not communicate.
  virtual void review_row(const Record& /*row*/, Concerns& /*concerns*/) const {}
  /// Notes after each step what the next `review_state` would miss. Does not communicate.
  virtual void note_step() const {}
  /// Judges whether the step and the lattice still suit the fields. The run asks at its start and
  /// its end, every so many steps, and whenever the scale factor has changed by a per cent.
  virtual void review_state(Concerns& /*concerns*/) const {}
  /// On this rank. Does not communicate.
  virtual bool is_finite() const { return true; }
};

/// One leapfrog of the scalars, whose momenta are a^d times their velocities:
///
///     field += drift * momentum
///     momentum += gradient_kick * Laplacian(field) - potential_kick * dV/dfield / Z
struct Leapfrog {
  double drift = 0;
  double gradient_kick = 0;
  double potential_kick = 0;
  double scale_factor = 1;
};

/// A sector that the scalars drive, and that does not act back. The integrator repeats each of
/// their moves on it, right after them.
class Follower : public Sector {
 public:
  virtual void leapfrog(const Leapfrog& move) = 0;
  /// field += factor * momentum
  virtual void drift(double factor) = 0;
};

/// What a sector is built on. It outlives the sector.
struct SectorContext {
  const ProcessGrid& grid;
  Clock& clock;
  std::vector<std::unique_ptr<Sector>> sectors{};  // those built so far

  /// Null where the run has none.
  template <class Kind>
  Kind* find() const {
    for (const auto& sector : sectors) {
      if (auto* const found = dynamic_cast<Kind*>(sector.get())) return found;
    }
    return nullptr;
  }
};

}  // namespace diracsea
