#include "run/recorder.hpp"

#include "base/timing.hpp"
#include "fermion/observables/observables.hpp"
#include "io/shared_file.hpp"
#include "io/snapshot.hpp"
#include "run/schedule.hpp"
#include "scalar/observables/observables.hpp"

namespace diracsea {
namespace {

constexpr double kLeastSavePause = 1;     // seconds
constexpr double kSavePausePerCost = 50;  // so that saving takes 2 % of the run at most

Record catalogue_row(const Oscillon& oscillon, int dims) {
  Record row;
  row.values = {{"sites", static_cast<double>(oscillon.sites)},
                {"radius", oscillon.radius},
                {"energy", oscillon.energy}};
  row.arrays["position"].assign(oscillon.position.begin(), oscillon.position.begin() + dims);
  return row;
}

std::vector<std::string> snapshot_fields(const Settings& settings) {
  std::vector<std::string> names{"phi", "pi", "energy_scalar"};
  if (settings.scalar.is_complex) names.insert(names.end(), {"phi_imag", "pi_imag"});
  if (settings.has_fermions()) names.insert(names.end(), {"energy_fermion", "current"});
  if (settings.has_fermions() && settings.scalar.is_complex) names.emplace_back("current_imag");
  return names;
}

void require_finite(const Communicator& ranks, bool finite_here) {
  if (ranks.any(!finite_here)) throw NonFiniteData("a field is not finite");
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
      snapshots_(ranks_.sum(Index{std::ssize(results_.column("snapshots/time"))})) {
  const auto is_there = [&](const std::string& name) {
    std::error_code unknown;
    return exists(folder_.snapshots() / name, unknown);
  };
  const std::vector<double>& times = results_.column("snapshots/time");
  for (Index number = 0; number < std::ssize(times); ++number) {
    if (is_there(snapshot_name(number))) snapshot_times_[number] = times[number];
  }
  has_mesh_ = ranks_.any(!times.empty() && is_there(kSnapshotMeshName));
}

Recorder::Due Recorder::due_now() const {
  const OutputSettings& output = input_.settings.output;
  const auto due = [&](double every) {
    return is_due(system_.steps(), every, input_.settings.stepping.step);
  };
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

void Recorder::take(Due due) {
  if (!due.any()) return;
  const Timed timed(Task::kSeries);
  require_finite(ranks_, system_.is_finite());
  ScalarState now = system_.scalar();
  has_news_ = true;
  if (due.series) take_series(now);
  if (due.spectra) take_spectra(now);
  if (due.snapshot) take_snapshot(std::move(now));
}

void Recorder::take_series(const ScalarState& now) {
  const OutputSettings& output = input_.settings.output;
  Record record;
  const ScalarSeries scalar = measure_scalar_series(
      system_.grid(), system_.potential(), now,
      {output.oscillon_threshold, output.oscillon_catalogue, output.oscillon_count}, record);
  record.values["energy_fermion"] = 0;
  if (system_.ensemble() != nullptr) {
    measure_fermion_series(system_, now, scalar.derivative_energy, record);
  }
  const double total = record.values["energy_scalar"] + record.values["energy_fermion"];
  record.values["energy_total"] = total;
  require_finite(ranks_, std::isfinite(total));
  extensions_.measure(system_, now, record);

  if (!ranks_.is_root()) return;
  results_.append("series", system_.time(), record);
  const int dims = input_.settings.geometry.dims;
  if (output.oscillon_catalogue) results_.declare("oscillons", catalogue_row({}, dims));
  for (const Oscillon& oscillon : scalar.oscillons) {
    results_.append("oscillons", system_.time(), catalogue_row(oscillon, dims));
  }
}

void Recorder::take_spectra(const ScalarState& now) {
  const Timed timed(Task::kSpectra);
  Record record;
  measure_scalar_spectra(system_.grid(), now, record);
  record.values["fermion_density"] = 0;
  record.values["antifermion_density"] = 0;
  if (system_.ensemble() != nullptr) measure_fermion_spectra(system_, now, record);
  require_finite(ranks_, std::isfinite(record.values["fermion_density"]));
  if (ranks_.is_root()) results_.append("spectra", system_.time(), record);
}

void Recorder::take_snapshot(ScalarState now) {
  const Timed timed(Task::kIo);
  const ProcessGrid& grid = system_.grid();
  std::map<std::string, Field> fields;
  ScalarEnergyDensity energy = scalar_energy_density(grid, system_.potential(), now);
  if (system_.ensemble() != nullptr) fields = fermion_densities(system_, now, energy.derivative);
  fields["energy_scalar"] = std::move(energy.total);
  for (int c = 0; c < now.components; ++c) {
    fields[c == 0 ? "phi" : "phi_imag"] = std::move(now.phi[c]);
    fields[c == 0 ? "pi" : "pi_imag"] = std::move(now.pi[c]);
  }
  if (!has_mesh_) {
    write_snapshot_mesh(folder_.snapshots() / kSnapshotMeshName, grid, input_.text);
    has_mesh_ = true;
  }
  write_snapshot(folder_.snapshots() / snapshot_name(snapshots_), grid, system_.time(), input_.text,
                 fields);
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
      make_folder(folder_.snapshots());
      replace_file(folder_.snapshots() / kSnapshotIndexName,
                   snapshot_index(input_.settings.geometry, snapshot_times_,
                                  snapshot_fields(input_.settings)),
                   sync);
    }
    write_results(folder_.results(), {input_.text, system_.steps(), finished}, results_, sync);
    snapshots_indexed_ = snapshots_;
  });
  has_news_ = false;
  const double now = wall_seconds();
  next_save_ = now + std::max(kLeastSavePause, kSavePausePerCost * (now - start));
}

bool Recorder::wants_saving() const { return has_news_ && wall_seconds() >= next_save_; }

std::optional<double> Recorder::energy_drift() const {
  const std::vector<double>& energy = results_.column("series/energy_total");
  if (energy.empty()) return std::nullopt;
  return energy.back() - energy.front();
}

}  // namespace diracsea
