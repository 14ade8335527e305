#include "gravity/waves.hpp"

#include <numeric>

#include "gauge/sector.hpp"
#include "gravity/waves_field.hpp"
#include "gravity/waves_spectrum.hpp"
#include "scalar/sector.hpp"
#include "sector/row_state.hpp"

namespace diracsea {
namespace {

class WaveSector final : public ClassicalSector {
 public:
  WaveSector(const SectorContext& context, double planck_mass)
      : grid_(context.grid),
        clock_(context.clock),
        planck_mass_(planck_mass),
        field_(grid_, context.find<ScalarSector>()->fields(), context.find<GaugeSector>(),
               planck_mass) {}

  void drift(const FieldDrift& drift) override { field_.drift(drift.factor); }
  void prepare_kick(const Leapfrog& move) override { field_.prepare_kick(move); }
  double kick(const Leapfrog& move) override {
    field_.leapfrog(move);
    return 0;
  }
  bool drifts_in_kick() const override { return true; }

  std::vector<std::span<double>> replicated_arrays() override {
    return {field_.values().values(), field_.momenta().values()};
  }

  std::vector<SharedArray> state() override {
    std::vector<SharedArray> arrays;
    int component = 0;
    for (const std::string name : {"xx", "yy", "xy", "xz", "yz"}) {
      arrays.push_back(row_state("waves/u_" + name, grid_, field_.values(), 0, component));
      arrays.push_back(row_state("waves/pi_" + name, grid_, field_.momenta(), 0, component));
      ++component;
    }
    for (SharedArray& array : arrays) array.must_be_finite = false;  // the waves only observe
    return arrays;
  }

  /// rho = M_P^2 <|dh_ij/dt|^2> / 4 is the waves' energy density. Its spectra are d rho / d ln k,
  /// and d Omega / d ln k with Omega = rho / energy_total.
  void measure_spectra(Record& row, const LazyStress& total) const override {
    const MomentumShells shells(grid_);
    std::vector<double> energies = transverse_traceless_power(grid_, shells, field_.momenta());
    const double weight = std::pow(planck_mass_ * clock_.a_to_the(-3) / 2, 2);
    for (double& energy : energies) energy *= weight;
    row.values["gw_energy"] = std::accumulate(energies.begin(), energies.end(), 0.0);

    const double total_energy = total().energy;
    std::vector<double> per_log_k(shells.count());
    std::vector<double> omega(shells.count());
    for (int bin = 0; bin < shells.count(); ++bin) {
      if (energies[bin] == 0) continue;  // no 0 / 0 in an empty universe
      per_log_k[bin] = energies[bin] * shells.momenta()[bin] / shells.width();
      omega[bin] = energies[bin] / total_energy * shells.momenta()[bin] / shells.width();
    }
    row.spectra["gw_energy_spectrum"] = {"scalar_k", per_log_k};
    row.spectra["gw_spectrum"] = {"scalar_k", omega};
    // Redshifting a spectrum until today takes these, and the series may have no row at this time.
    row.values["energy_total"] = total_energy;
    row.values["scale_factor"] = clock_.scale_factor;
    row.values["hubble"] = clock_.hubble;
  }

 private:
  const ProcessGrid& grid_;
  const Clock& clock_;
  double planck_mass_;
  WaveField field_;
};

}  // namespace

std::optional<SectorPlan> plan_waves(const Geometry& geometry, const Stepping& stepping,
                                     const GravityModel& model, const OutputSettings& output,
                                     bool has_fermions) {
  if (!model.waves) return std::nullopt;
  const bool has_spectra = output.spectra_every > 0;
  const int leapfrogs =
      stepping.stages() * (has_fermions ? 2 * stepping.substeps_at(geometry.spacing) : 1);
  const auto memory = [=](const Layout& layout) {
    return SectorMemory{.held = WaveField::bytes(geometry, layout),
                        .work = has_spectra ? transverse_traceless_bytes(geometry, layout) : 0};
  };
  constexpr double kSiteBytes = WaveField::kComponents * sizeof(double);
  const auto work = [=](const Layout& layout) {
    const BlockWork block(geometry, layout);
    const Work leapfrog = block.sweep(4, 2 * kSiteBytes) + block.faces(WaveField::kComponents);
    return leapfrogs * leapfrog;
  };
  const auto fastest = [=](const FieldBounds& /*bounds*/, double /*step*/) {
    return Oscillation{.name = "the shortest gravitational wave",
                       .frequency = std::sqrt(highest_momentum2(geometry))};
  };
  return SectorPlan{.name = "waves",
                    .memory = memory,
                    .state_bytes = 2 * kSiteBytes * static_cast<double>(geometry.sites()),
                    .step_work = work,
                    .spectra_columns = 2,
                    .fastest = fastest,
                    .build = [=](const SectorContext& context) {
                      return std::make_unique<WaveSector>(context, model.planck_mass);
                    }};
}

}  // namespace diracsea
