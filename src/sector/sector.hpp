#pragma once

#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/record.hpp"
#include "io/checkpoint.hpp"
#include "lattice/process_grid.hpp"
#include "sector/clock.hpp"

// A sector is a part of the physics with a state of its own: the scalars, the fermions, the waves.
// It gives a name to each array that it holds and to each number that it measures. Checkpoints,
// results and plans use those names, and need no other knowledge of the sector.
// How the sectors move together is written out in evolve/integrator.cpp.
namespace diracsea {

/// Means per physical volume, summed over the sectors that have been measured so far.
struct Stress {
  double energy = 0;       // `energy_total`
  double gravitating = 0;  // the rho of Friedmann's equation
  double trace = 0;        // rho - d p of that same part
};

/// Measures the stress when it is called, so it costs nothing if it is not needed. Collective.
using LazyStress = std::function<Stress()>;

/// Values on this rank's block, by their name in a snapshot.
using SnapshotFields = std::map<std::string, Field>;

/// What a sector has to tell the user. Each subject is told once in a job.
struct Concerns {
  std::map<std::string, std::string> warnings;  // by subject
  std::string reason_to_stop;                   // ends the run with a checkpoint
};

/// What a checkpoint holds besides the arrays.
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

  /// A start has two phases, and each may return a line for the log. `so_far` measures the sectors
  /// before this one. First each sector sets its fields, and may read those of the earlier ones.
  virtual std::string start(const LazyStress& /*so_far*/) { return ""; }
  /// Then, with all fields set, each solves its constraint: Gauss's law for E, or Friedmann's
  /// equation for H. A branch has this phase too, since its couplings or its sectors may differ
  /// from those of the checkpoint. A resumed run does not.
  virtual std::string solve_constraint(const LazyStress& /*so_far*/, bool /*is_branch*/) {
    return "";
  }

  /// Its fields, to be written or read. Does not communicate.
  virtual std::vector<SharedArray> state() { return {}; }
  /// The arrays of which every share of the ensemble evolves its own copy. The run compares the
  /// copies now and then, and overwrites any that differ. Does not communicate.
  virtual std::vector<std::span<double>> replicated_arrays() { return {}; }
  /// Adds the rest of its state, which is small and alike on all ranks, as "group/name".
  virtual void save(NamedNumbers& /*numbers*/, const LazyStress& /*total*/) const {}
  /// These two are called once its fields have been read from a checkpoint. First all sectors
  /// `prepare`, in reverse order so that the scale factor is known first; the fields are then still
  /// exactly as stored. Then all `restore`, in the usual order.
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

/// A drift moves fields along their momenta. For a field whose momentum is a^d times its velocity,
///
///     field += factor * momentum
///
/// The closing drift of each leapfrog is deferred, and `factor` includes it (see Clock). A sector
/// whose momentum has another power of a keeps its own deferred factor, and uses `time`.
struct FieldDrift {
  double time = 0;  // on the run's clock, without the deferred part
  double factor = 0;
};

/// A drift and then a kick, both at one scale factor. For a scalar, the kick is
///
///     momentum += gradient_kick * Laplacian(field) - potential_kick * dV/dfield / Z
struct Leapfrog {
  FieldDrift drift{};
  double time = 0;  // of the kick, on the run's clock; a drift of time / 2 is then deferred
  double gradient_kick = 0;
  double potential_kick = 0;
  double scale_factor = 1;
  bool needs_trace = false;  // whether Friedmann's equation will use what `kick` returns
};

/// A sector of classical fields and their momenta. In each leapfrog the integrator drifts all such
/// sectors, and then kicks them all, so a kick may read and change the other sectors.
class ClassicalSector : public Sector {
 public:
  virtual void drift(const FieldDrift& drift) = 0;
  /// Comes after all calls of `drift`, and before any kick. Here a sector makes ready what the
  /// kicks of the others read, such as links, or notes momenta that they will change.
  virtual void prepare_kick(const Leapfrog& /*move*/) {}
  /// Updates the momenta. If `move.needs_trace`, it returns the sector's rho - d p at the time of
  /// the kick, summed over the sites of this rank's block. A sector that does not gravitate
  /// returns 0.
  virtual double kick(const Leapfrog& move) = 0;
  /// If true, `prepare_kick` or `kick` applies `move.drift` itself, which saves a pass over memory,
  /// and `drift` is called only to complete a deferred drift. That is right as long as no other
  /// sector touches this one before it has drifted.
  virtual bool drifts_in_kick() const { return false; }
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
