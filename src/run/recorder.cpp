#include "run/recorder.hpp"

#include <fmt/format.h>

#include "base/timing.hpp"
#include "evolve/damping.hpp"
#include "io/shared_file.hpp"
#include "io/snapshot.hpp"
#include "io/snapshot_index.hpp"
#include "run/schedule.hpp"

namespace diracsea {
namespace {

constexpr double kLeastSavePause = 1;     // seconds
constexpr double kSavePausePerCost = 50;  // so that saving takes 2 % of the run at most

/// The scale against which a drift of the energy is judged: the larger of the scalars' kinetic plus
/// gradient energy with that of the gauge fields, and the energy that the fermions have gained
/// since the first row. The total energy would not do, since its zero is arbitrary. Rows of file
/// format 1 lack the first of the two.
double energy_in_play(const Results& results, Index row) {
  const std::vector<double>& fermions = results.column("series/energy_fermion");
  const std::vector<double>& kinetic = results.column("series/energy_kinetic");
  double motion =
      kinetic.empty() ? 0 : kinetic[row] + results.column("series/energy_gradient")[row];
  for (const std::string name : {"u1_electric", "u1_magnetic", "su2_electric", "su2_magnetic"}) {
    const std::vector<double>& gauge = results.column("series/energy_" + name);
    if (!gauge.empty()) motion += gauge[row];
  }
  return std::fmax(motion, std::abs(fermions[row] - fermions.front()));
}

void require_finite(const Communicator& ranks, bool finite_here) {
  if (ranks.any(!finite_here)) throw NonFiniteData("a field is not finite");
}

/// A quantity that only observes cannot end the run. Returns whether all of them are finite.
bool warn_unless_finite(const Record& observed, double time, Concerns& concerns) {
  bool is_finite = true;
  for (const auto& [name, value] : observed.values) {
    if (std::isfinite(value) || name.ends_with("_error")) continue;  // one sample has no error
    is_finite = false;
    concerns.warnings["not finite: " + name] = fmt::format(
        "{} is not finite at t = {:g}. It does not act on the fields, so the run goes on.", name,
        time);
  }
  return is_finite;
}

}  // namespace

Recorder::Recorder(const System& system, const RunInput& input, const Extensions& extensions,
                   const OutputFolder& folder, Results so_far)
    : system_(system),
      input_(input),
      extensions_(extensions),
      folder_(folder),
      ranks_(system.grid().all()),
      results_(std::move(so_far)),
      review_(input.settings, system.scalars().potential(), system.grid()),
      snapshots_(ranks_.sum(Index{std::ssize(results_.column("snapshots/time"))})) {
  const auto is_there = [&](const std::string& name) {
    std::error_code unknown;
    return exists(folder_.snapshots() / name, unknown);
  };
  const std::vector<double>& times = results_.column("snapshots/time");
  for (Index number = 0; number < std::ssize(times); ++number) {
    if (is_there(snapshot_name(number))) snapshot_times_[number] = times[number];
  }
  if (!snapshot_times_.empty()) {
    for (const Index number : {snapshot_times_.begin()->first, snapshot_times_.rbegin()->first}) {
      try {
        note_snapshot_fields(dataset_paths(folder_.snapshots() / snapshot_name(number)));
      } catch (const RunError&) {
        continue;  // the index can do without, and the run does not need the file
      }
    }
  }
  note_energies(0);
  has_mesh_ = ranks_.any(!times.empty() && is_there(kSnapshotMeshName));
}

Recorder::Due Recorder::due_now() const {
  const OutputSettings& output = input_.settings.output;
  const auto due = [&](double every) { return is_due(input_.settings, system_.steps(), every); };
  return {due(output.series_every), due(output.spectra_every), due(output.snapshots_every)};
}

Recorder::Due Recorder::due_at_end() const {
  const OutputSettings& output = input_.settings.output;
  const auto lacks = [&](double every, const char* column) {
    const std::vector<double>& times = results_.column(column);
    return ranks_.any(ranks_.is_root() && every > 0 &&
                      (times.empty() || times.back() != system_.time()));
  };
  return {lacks(output.series_every, "series/time"), lacks(output.spectra_every, "spectra/time"),
          lacks(output.snapshots_every, "snapshots/time")};
}

void Recorder::take(Due due, Concerns& concerns) {
  if (!due.any()) return;
  const Timed timed(Task::kSeries);
  // If a row of the series is due, its energy shows a field that is not finite, at no extra cost.
  if (!due.series) require_finite(ranks_, system_.is_finite());
  has_news_ = true;
  if (due.series) take_series(concerns);
  if (due.spectra) take_spectra(concerns);
  if (due.snapshot) take_snapshot();
}

void Recorder::take_series(Concerns& concerns) {
  Record row = system_.series();
  require_finite(ranks_, std::isfinite(row.values["energy_total"]));
  system_.review_row(row, concerns);
  Record users;
  extensions_.measure(system_, users);
  warn_unless_finite(users, system_.time(), concerns);
  for (const auto& [name, value] : users.values) row.values[name] = value;
  if (!ranks_.is_root()) return;
  results_.append("series", system_.time(), row);
  note_energies(std::ssize(results_.column("series/time")) - 1);
  review_.review_last_row(results_, concerns);
}

void Recorder::review_end(Concerns& concerns) {
  if (input_.settings.output.series_every > 0) {
    review_.review_end(results_, energy_in_play_, concerns);
    return;
  }
  const Record row = system_.series();
  system_.review_row(row, concerns);
  Results last;
  last.append("series", system_.time(), row);
  if (ranks_.is_root()) review_.review_last_row(last, concerns);
}

void Recorder::take_spectra(Concerns& concerns) {
  const Timed timed(Task::kSpectra);
  Record row = system_.spectra();
  if (ranks_.any(!warn_unless_finite(row, system_.time(), concerns))) {
    // The energy tells whether the fields themselves are at fault.
    require_finite(ranks_, std::isfinite(system_.series().values["energy_total"]));
  }
  if (ranks_.is_root()) results_.append("spectra", system_.time(), row);
}

void Recorder::note_energies(Index first_row) {
  for (Index row = first_row; row < std::ssize(results_.column("series/time")); ++row) {
    energy_in_play_ = std::max(energy_in_play_, energy_in_play(results_, row));
  }
}

void Recorder::note_snapshot_fields(std::vector<std::string> names) {
  std::erase_if(names, [&](const std::string& name) {
    return name == "input" ||
           (snapshot_fields_ && std::ranges::count(*snapshot_fields_, name) == 0);
  });
  snapshot_fields_ = std::move(names);
}

void Recorder::take_snapshot() {
  const Timed timed(Task::kIo);
  const ProcessGrid& grid = system_.grid();
  const SnapshotFields fields = system_.snapshot();
  std::vector<std::string> names;
  names.reserve(fields.size());
  for (const auto& field : fields) names.push_back(field.first);
  note_snapshot_fields(names);
  if (!has_mesh_) {
    write_snapshot_mesh(folder_.snapshots() / kSnapshotMeshName, grid, input_.text);
    has_mesh_ = true;
  }
  std::map<std::string, double> when{{"time", system_.time()}};
  if (input_.settings.gravity.expands()) when["scale_factor"] = system_.clock().scale_factor;
  write_snapshot(folder_.snapshots() / snapshot_name(snapshots_), grid, when, input_.text, fields);
  snapshot_times_[snapshots_++] = system_.time();
  if (ranks_.is_root()) results_.append("snapshots", system_.time(), {});
}

void Recorder::save(bool finished) {
  const Timed timed(Task::kIo);
  const double start = wall_seconds();
  const Sync sync = finished ? Sync::kYes : Sync::kNo;
  ranks_.together([&] {
    if (!ranks_.is_root() || !folder_.make_way(system_.steps(), finished, snapshots_)) return;
    if (snapshots_ > 0 && (finished || snapshots_ != snapshots_indexed_)) {
      write_snapshot_index(folder_.snapshots(), input_.settings.geometry, snapshot_times_,
                           snapshot_fields_.value_or(std::vector<std::string>()), sync);
    }
    write_results(folder_.results(), {input_.text, system_.steps(), finished}, results_, sync);
    snapshots_indexed_ = snapshots_;
  });
  has_news_ = false;
  const double now = wall_seconds();
  next_save_ = now + std::max(kLeastSavePause, kSavePausePerCost * (now - start));
}

bool Recorder::wants_saving() const { return has_news_ && wall_seconds() >= next_save_; }

std::optional<Drift> Recorder::drift() const {
  const Settings& settings = input_.settings;
  const std::vector<double>& violation = results_.column("series/friedmann_violation");
  if (!violation.empty()) return Drift{"constraint", violation.back()};
  const std::vector<double>& energy = results_.column("series/energy_total");
  const bool is_conserved =
      !settings.gravity.expands() && (!settings.has_fermions() || settings.fermions.back_reaction);
  const GroupModel* u1 = settings.gauge.find(Group::kU1);
  const bool is_driven = u1 != nullptr && !u1->external.empty();
  if (energy.empty() || !is_conserved || is_driven || is_damped(settings)) return std::nullopt;
  // For a field at rest in its vacuum the scale would be mere round-off, so it has a floor.
  const double scale = std::max(energy_in_play_, 1e-6 * std::abs(energy.front()));
  const double change = energy.back() - energy.front() +
                        absorbed_by(settings, results_, "energy_absorbed", std::ssize(energy) - 1);
  return Drift{"energy", scale > 0 ? change / scale : 0};
}

}  // namespace diracsea
