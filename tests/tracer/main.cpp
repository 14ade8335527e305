#include <diracsea/diracsea.hpp>

#include "evolve/sectors.hpp"
#include "tracer/tracer.hpp"

// diracsea with one more entry in the list of evolve/sectors.cpp.
int main(int argc, char** argv) {
  using namespace diracsea;
  std::vector<SectorKind>& kinds = sector_kinds();
  kinds.insert(kinds.end() - 1, with_own_keys("tracer", tracer_keys, plan_tracer));
  return Program().main(argc, argv);
}
