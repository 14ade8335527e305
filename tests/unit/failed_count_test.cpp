#include <gtest/gtest.h>

#include <algorithm>

#include "base/error.hpp"
#include "fermion/particles/counter.hpp"
#include "fermion_run.hpp"

namespace diracsea {
namespace {

/// A real count gives up only after filters of millions of terms, so this one does so at once.
ParticleMaps count_but_for_step_one(const FermionSector& fermions, Record& record) {
  if (fermions.clock().steps == 1) throw InputError("the filter is too long");
  return count_exact_particles(fermions, record);
}

TEST(ExactCount, OneThatFailsIsLeftOutWithAWarning) {
  FermionCase setup = every_operator().front();
  setup.model.mass = 1;
  Settings s = setup.settings();
  s.output.particles = ParticleLevels::kExact;
  s.output.snapshots_every = 1;
  const FermionSetup fermions{s.geometry, s.stepping,      s.scalar,
                              s.fermions, s.fermion_start, s.output};
  std::vector<SectorPlan> plans = plan_sectors(s);
  const SectorPlan failing = plan_particles(fermions, count_but_for_step_one).value();
  std::ranges::replace(plans, failing.name, failing, &SectorPlan::name);
  const ProcessGrid grid(Communicator::self(), s.geometry, {});
  System system(grid, s.stepping, plans);
  system.start();

  for (int step = 0; step < 3; ++step, system.advance()) {
    SCOPED_TRACE(step);
    const Record spectra = system.spectra();
    for (const char* name : {"fermion_density", "antifermion_density"}) {
      EXPECT_EQ(spectra.values.contains(name), step != 1);
    }
    if (step > 0) {  // so the maps of step 0 are still held when step 1 fails
      const SnapshotFields fields = system.snapshot();
      EXPECT_EQ(fields.contains("fermion_number"), step != 1);
      EXPECT_TRUE(fields.contains("energy_fermion"));
    }
    Concerns concerns;
    system.review_state(concerns);
    EXPECT_EQ(concerns.warnings["particles"].ends_with("the filter is too long"), step > 0);
    EXPECT_EQ(concerns.reason_to_stop, "");
  }
}

}  // namespace
}  // namespace diracsea
