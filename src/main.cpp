#include <diracsea/diracsea.hpp>

#include "run/stopping.hpp"

#ifdef __GLIBC__
namespace {

// The loader calls this before it starts any shared library, and so before one can change how
// signals are handled.
[[gnu::used,
  gnu::section(".preinit_array")]] void (*const kFirstOfAll)() = diracsea::note_ignored_signals;

}  // namespace
#endif

int main(int argc, char** argv) { return diracsea::Program().main(argc, argv); }
