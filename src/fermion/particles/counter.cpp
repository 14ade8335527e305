#include "fermion/particles/counter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/timing.hpp"
#include "fermion/dirac/free_dirac.hpp"
#include "fermion/dirac/level_filter.hpp"
#include "fermion/observables/observables.hpp"
#include "lattice/fft.hpp"

namespace diracsea {
namespace {

/// Above this `unevenness`, a count in the levels of the mean mass is misleading.
constexpr double kMisleadingUnevenness = 0.5;

/// max |M - mean M| / sqrt(|mean M|^2 + k^2), where k is the rms wave number of M - mean M. The
/// denominator is the energy of the levels that M mixes, so short-wave noise counts for little.
double unevenness(const FermionSector& fermions) {
  const ProcessGrid& grid = fermions.grid();
  const Complex mean = fermions.mean_mass().unmatched;
  MassLaw law = fermions.mass_law();
  law.step = 0;
  ComplexField rest(grid.block().sites());
  double largest = 0;
  {
    const auto [real, imag] = fermions.yukawa().masses(law);
    for (Index site = 0; site < std::ssize(rest); ++site) {
      rest[site] = Complex(real[site], imag.empty() ? 0 : imag[site]) - mean;
      largest = std::max(largest, FreeDirac::square(rest[site]));
    }
  }
  Fft(grid).forward(rest);
  std::array<double, 2> power{};  // summed as it is, and weighted by k^2
  for_each_site(grid.block(), [&](Index site, const Coord& k) {
    const double own = FreeDirac::square(rest[site]);
    power[0] += own;
    for (int axis = 0; axis < grid.geometry().dims; ++axis) {
      const double momentum = grid.geometry().momentum(axis, k[axis]);
      power[1] += own * momentum * momentum;
    }
  });
  grid.domain().sum(power);
  largest = grid.domain().max(largest);
  return power[1] > 0 ? std::sqrt(largest / (std::norm(mean) + power[1] / power[0])) : 0;
}

/// The scalars write both densities as zeros, for classical runs. Without a count those are wrong.
void erase_densities(Record& row) {
  row.values.erase("fermion_density");
  row.values.erase("antifermion_density");
}

bool has_occupation_maps(const FermionModel& model) { return model.is_charged() && !model.doublet; }

class NoCounter final : public Sector {
 public:
  void measure_spectra(Record& row, const LazyStress& /*total*/) const override {
    erase_densities(row);
  }
};

/// Counts in the levels of the constant field mean(phi).
class MeanCounter final : public Sector {
 public:
  explicit MeanCounter(const SectorContext& context) : fermions_(*context.find<FermionSector>()) {}

  void measure_spectra(Record& row, const LazyStress& /*total*/) const override {
    fermions_.prepare_to_observe();
    measure_fermion_spectra(fermions_, row);
    if (!misled_at_ && unevenness(fermions_) > kMisleadingUnevenness) {
      misled_at_ = fermions_.clock().time();
    }
  }

  void add_snapshot(SnapshotFields& fields) const override {
    if (!has_occupation_maps(fermions_.model())) return;
    fermions_.prepare_to_observe();
    add_occupation_maps(fermions_, fields);
  }

  void review_state(Concerns& concerns) const override {
    if (!misled_at_) return;
    concerns.warnings["particles"] = fmt::format(
        "at t = {:g} the fermions' mass is far from uniform, as it is round a defect. Their "
        "densities and occupation numbers are counted against the mean of phi, so even a vacuum "
        "shows particles. Set output.particles: exact to count against phi(x).",
        *misled_at_);
  }

 private:
  const FermionSector& fermions_;
  mutable std::optional<double> misled_at_;
};

/// Counts in the levels of phi(x).
class ExactCounter final : public Sector {
 public:
  ExactCounter(const SectorContext& context, ExactCountMethod method)
      : fermions_(*context.find<FermionSector>()), method_(method) {}

  void measure_spectra(Record& row, const LazyStress& /*total*/) const override {
    count(row);
    if (fermions_.setup().output.snapshots_every == 0) maps_ = {};
  }

  void add_snapshot(SnapshotFields& fields) const override {
    if (maps_[0].empty() || counted_step_ != fermions_.clock().steps) {
      Record unused;
      count(unused);
    }
    if (maps_[0].empty()) return;  // the count failed
    auto [fermions, antifermions] = std::exchange(maps_, {});
    Field& charge = fields["fermion_charge"] = fermions;
    std::ranges::transform(charge, antifermions, charge.begin(), std::minus());
    fields["fermion_number"] = std::move(fermions);
    fields["antifermion_number"] = std::move(antifermions);
  }

  void review_state(Concerns& concerns) const override {
    if (!failure_.empty()) concerns.warnings["particles"] = failure_;
  }

 private:
  void count(Record& row) const {
    const Timed timed(Task::kSpectra);
    maps_ = {};
    fermions_.prepare_to_observe();
    try {
      maps_ = method_(fermions_, row);
    } catch (const InputError& error) {
      // All ranks get here together: the mass has grown too large for the filter.
      erase_densities(row);
      failure_ = fmt::format("at t = {:g} the fermions were not counted, and the run goes on: {}",
                             fermions_.clock().time(), error.what());
    }
    counted_step_ = fermions_.clock().steps;
  }

  const FermionSector& fermions_;
  ExactCountMethod method_;
  // A count is costly, so a snapshot takes the maps of the spectra of the same step.
  mutable ParticleMaps maps_;
  mutable Index counted_step_ = 0;
  mutable std::string failure_;
};

SectorMemory exact_counter_memory(const FermionSetup& setup, const Layout& layout) {
  const Geometry& geometry = setup.geometry;
  const double field = sizeof(double) * static_cast<double>(layout.block(geometry, 0).sites());
  const double work = exact_count_bytes(geometry, layout, setup.ensemble().form);
  // For a snapshot it works while the earlier sectors' fields are held.
  return {.held = setup.output.snapshots_every > 0 ? 2 * field : 0,
          .work = setup.output.spectra_every > 0 ? work : 0,
          .snapshot = std::max(work - 2 * field, field)};
}

}  // namespace

std::optional<SectorPlan> plan_particles(const FermionSetup& setup, ExactCountMethod method) {
  if (!setup.model.is_enabled()) return std::nullopt;
  if (setup.output.particles == ParticleLevels::kNone) {
    SectorPlan plan{.name = "particles"};
    plan.build = [](const SectorContext&) { return std::make_unique<NoCounter>(); };
    return plan;
  }
  SectorPlan plan{.name = "particles", .spectra_columns = 4};
  if (setup.output.particles == ParticleLevels::kMean) {
    plan.build = [](const SectorContext& context) {
      return std::make_unique<MeanCounter>(context);
    };
    if (!has_occupation_maps(setup.model)) return plan;
    plan.snapshot_fields = 2;
    plan.memory = [=](const Layout& layout) {
      const auto sites = static_cast<double>(layout.block(setup.geometry, 0).sites());
      return SectorMemory{.snapshot = 2 * sizeof(double) * sites +
                                      fermion_work_bytes(setup.geometry, layout, setup.ensemble())};
    };
    return plan;
  }
  plan.build = [=](const SectorContext& context) {
    return std::make_unique<ExactCounter>(context, method);
  };
  plan.description =
      fmt::format("counted in {}, at the cost of hundreds of steps or more each time",
                  setup.model.is_gauged() ? "the true fields" : "phi(x)");
  const EnsemblePlan ensemble = setup.ensemble();
  const Index sources = extra_sources_of_sample(ensemble, setup.geometry);
  const bool counts = setup.output.spectra_every > 0 || setup.output.snapshots_every > 0;
  if (counts && sources > ensemble.members && !setup.start.has_table() &&
      setup.start.polarisation == 0) {
    plan.hints.push_back(
        fmt::format("each count of this warm sample must also filter {} point sources; with "
                    "fermions.initial.vacuum: exact it filters only the {} members",
                    sources, ensemble.members));
  }
  plan.snapshot_fields = 3;
  plan.memory = [=](const Layout& layout) { return exact_counter_memory(setup, layout); };
  return plan;
}

}  // namespace diracsea
