#include "evolve/sectors.hpp"

#include <cmath>

#include "absorber/sector.hpp"
#include "evolve/damping.hpp"
#include "evolve/keys.hpp"
#include "evolve/scalar_starts.hpp"
#include "evolve/step_limits/watch.hpp"
#include "evolve/uniform_scalars.hpp"
#include "fermion/charged/noise_fields.hpp"
#include "fermion/charged/watch.hpp"
#include "fermion/noise_twin.hpp"
#include "fermion/observables/currents.hpp"
#include "fermion/particles/counter.hpp"
#include "fermion/sector.hpp"
#include "gauge/bloch_watch.hpp"
#include "gauge/observables/chern_simons.hpp"
#include "gauge/sector.hpp"
#include "gravity/background.hpp"
#include "gravity/waves.hpp"
#include "scalar/sector.hpp"

namespace diracsea {
namespace {

GaugeSetup gauge_setup(const Settings& s) {
  return {s.geometry, s.stepping,      gauge_with_scalar_starts(s), s.scalar, s.output,
          s.seed,     s.has_fermions()};
}

FermionSetup fermion_setup(const Settings& s) {
  return {s.geometry,      s.stepping, s.scalar, s.fermions,
          s.fermion_start, s.output,   s.seed,   s.gravity.expands()};
}

/// The larger |Q| of the two chiralities.
double fermion_charge(const Settings& s) {
  return s.has_fermions() ? std::abs(s.fermions.charge) + std::abs(s.fermions.phi_charge) / 2 : 0;
}

}  // namespace

std::vector<SectorKind>& sector_kinds() {
  using Run = const Settings&;
  static std::vector<SectorKind> kinds{
      {[](Run s) {
        return plan_scalars(s.geometry, s.stepping, s.scalar, s.output, s.has_fermions());
      }},
      // After the scalars, since its kick sums the electric energy that their currents leave.
      {[](Run s) { return plan_gauge(gauge_setup(s)); }},
      {plan_uniform_scalars},
      {[](Run s) { return plan_chern_simons(gauge_setup(s)); }},
      {[](Run s) { return plan_fermions(fermion_setup(s)); }},
      {[](Run s) { return plan_particles(fermion_setup(s)); }},
      {[](Run s) { return plan_currents(fermion_setup(s)); }},
      {[](Run s) { return plan_noise_twin(fermion_setup(s), s.gauge); }},
      {[](Run s) { return plan_noise_fields(fermion_setup(s), s.gauge); }},
      {[](Run s) { return plan_charge_watch(fermion_setup(s), s.gauge); }},
      {[](Run s) { return plan_bloch_watch(gauge_setup(s), fermion_charge(s), last_time(s)); }},
      {[](Run s) { return plan_absorber(s.absorber, fermion_setup(s)); }},
      {[](Run s) {
        return plan_waves(s.geometry, s.stepping, s.gravity, s.output, s.has_fermions());
      }},
      damping_kind(),
      {plan_step_watch},
      // Last, since H depends on the energy of all the others.
      {[](Run s) { return plan_background(s.geometry, s.stepping, s.gravity, s.has_fermions()); }}};
  return kinds;
}

std::vector<SectorPlan> plan_sectors(const Settings& settings) {
  std::vector<SectorPlan> plans;
  for (const SectorKind& kind : sector_kinds()) {
    if (auto plan = kind.plan(settings)) plans.push_back(std::move(*plan));
  }
  return plans;
}

}  // namespace diracsea
