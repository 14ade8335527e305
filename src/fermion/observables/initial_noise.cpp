#include "fermion/observables/initial_noise.hpp"

#include "fermion/observables/observables.hpp"

namespace diracsea {

void record_initial_noise(System& system, const FermionStart& start) {
  std::vector<double> noise = charge_noise(system, start);
  const std::vector<double> occupations = occupation_noise(system, start);
  noise.insert(noise.end(), occupations.begin(), occupations.end());
  system.ensemble()->initial_noise = noise;
}

}  // namespace diracsea
