#include "io/library.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include "version.hpp"

namespace diracsea {

void start_hdf5() {
  H5dont_atexit();
  H5open();
}

std::string hdf5_version() {
  unsigned major = 0;
  unsigned minor = 0;
  unsigned release = 0;
  H5get_libversion(&major, &minor, &release);
  return fmt::format("{}.{}.{}", major, minor, release);
}

std::string code_version() {
  return fmt::format("{} (commit {})", DIRACSEA_VERSION, DIRACSEA_COMMIT);
}

}  // namespace diracsea
