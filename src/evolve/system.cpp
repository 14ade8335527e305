#include "evolve/system.hpp"

#include <algorithm>
#include <set>

#include "fermion/sector.hpp"

namespace diracsea {
namespace {

constexpr const char* kFirstTimePath = "clock/first_time";
constexpr const char* kPendingDriftPath = "clock/pending_drift";

void keep_remark(std::string remark, std::vector<std::string>& remarks) {
  if (!remark.empty()) remarks.push_back(std::move(remark));
}

}  // namespace

System::System(const ProcessGrid& grid, const Stepping& stepping,
               const std::vector<SectorPlan>& plans)
    : clock_{stepping}, context_{grid, clock_} {
  grid.all().together([&] {
    for (const SectorPlan& plan : plans) context_.sectors.push_back(plan.build(context_));
  });
  integrator_.emplace(context_);
}

std::vector<std::string> System::start() {
  std::vector<std::string> remarks;
  for (const auto& sector : context_.sectors) {
    keep_remark(sector->start(stress_before(sector.get())), remarks);
  }
  solve_constraints(false, remarks);
  return remarks;
}

void System::solve_constraints(bool is_branch, std::vector<std::string>& remarks) {
  for (const auto& sector : context_.sectors) {
    keep_remark(sector->solve_constraint(stress_before(sector.get()), is_branch), remarks);
  }
}

std::vector<std::span<double>> System::replicated_arrays() {
  std::vector<std::span<double>> arrays;
  for (const auto& sector : context_.sectors) {
    std::ranges::copy(sector->replicated_arrays(), std::back_inserter(arrays));
  }
  return arrays;
}

void System::write_checkpoint(const std::filesystem::path& path, const std::string& input,
                              const Results& results) {
  CheckpointHeader header{
      steps(),
      time(),
      {{kFirstTimePath, {clock_.first_time}}, {kPendingDriftPath, {clock_.pending_drift}}}};
  std::vector<SharedArray> fields;
  for (const auto& sector : context_.sectors) {
    sector->save(header.numbers, stress_before(nullptr));
    std::ranges::move(sector->state(), std::back_inserter(fields));
  }
  diracsea::write_checkpoint(path, grid().all(), header, fields, input, results);
}

Results System::resume(const std::filesystem::path& path) {
  std::vector<std::string> none;
  return restore(path, nullptr, none);
}

std::vector<std::string> System::branch(const std::filesystem::path& path, const Settings& theirs) {
  std::vector<std::string> remarks;
  restore(path, &theirs, remarks);
  solve_constraints(true, remarks);
  return remarks;
}

Results System::restore(const std::filesystem::path& path, const Settings* theirs,
                        std::vector<std::string>& remarks) {
  const bool is_branch = theirs != nullptr;
  CheckpointHeader header;
  std::set<const Sector*> newcomers;
  Results results = read_checkpoint(path, grid().all(), [&](const CheckpointHeader& found) {
    header = found;
    if (auto* const fermions = context_.find<FermionSector>()) {
      grid().all().together([&] { fermions->store_as_in(header.fields); });
    }
    std::vector<SharedArray> fields;
    for (const auto& sector : context_.sectors) {
      std::vector<SharedArray> own = sector->state();
      if (is_branch && !own.empty() && !header.fields.contains(own.front().name)) {
        newcomers.insert(sector.get());
      } else {
        std::ranges::move(own, std::back_inserter(fields));
      }
    }
    return fields;
  });

  clock_.steps = is_branch ? 0 : header.steps;
  if (header.format == 1) {
    const Stepping& stepping = is_branch ? theirs->stepping : clock_.stepping;
    clock_.pending_drift = header.steps == 0 ? 0 : stepping.outer_stage() / 2;
  } else {
    clock_.first_time = header.numbers.at(kFirstTimePath).at(0);
    clock_.pending_drift = header.numbers.at(kPendingDriftPath).at(0);
  }
  if (is_branch) {
    clock_.first_time = header.time;
    add_first_run_fermions(theirs->stepping, theirs->fermions, header.format, header.numbers);
  }

  const Restoration from{header.numbers, header.format, is_branch};
  std::for_each(context_.sectors.rbegin(), context_.sectors.rend(),
                [&](const auto& sector) { sector->prepare(from); });
  integrator_->settle_for_fermions();
  for (const auto& sector : context_.sectors) {
    if (newcomers.contains(sector.get())) {
      keep_remark(sector->start(stress_before(sector.get())), remarks);
    } else {
      sector->restore(from, stress_before(sector.get()));
    }
  }
  return results;
}

Stress System::measure(Record& row, const Sector* end) const {
  Stress stress;
  for (const auto& sector : context_.sectors) {
    if (sector.get() == end) break;
    sector->measure_series(row, stress);
  }
  return stress;
}

LazyStress System::stress_before(const Sector* end) const {
  return [this, end] {
    Record unused;
    return measure(unused, end);
  };
}

Record System::series() const {
  Record row;
  const double energy = measure(row).energy;
  row.values["energy_total"] = energy;
  return row;
}

Record System::spectra() const {
  Record row;
  for (const auto& sector : context_.sectors) sector->measure_spectra(row, stress_before(nullptr));
  return row;
}

SnapshotFields System::snapshot() const {
  SnapshotFields fields;
  for (const auto& sector : context_.sectors) sector->add_snapshot(fields);
  return fields;
}

void System::review_row(const Record& row, Concerns& concerns) const {
  for (const auto& sector : context_.sectors) sector->review_row(row, concerns);
}

void System::note_step() const {
  for (const auto& sector : context_.sectors) sector->note_step();
}

void System::review_state(Concerns& concerns) const {
  for (const auto& sector : context_.sectors) sector->review_state(concerns);
}

bool System::is_finite() const {
  return std::ranges::all_of(context_.sectors,
                             [](const auto& sector) { return sector->is_finite(); });
}

}  // namespace diracsea
