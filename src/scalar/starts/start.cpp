#include "scalar/starts/start.hpp"

// The built-in starts, in the manual's order. Each name is that of a function which is defined in
// the start's own file and returns the start with its default settings.
#define DIRACSEA_EACH_START(START) \
  START(homogeneous_start)         \
  START(wave_start)                \
  START(expression_start)          \
  START(oscillon_start)            \
  START(file_start)                \
  START(noise_start)               \
  START(thermal_start)             \
  START(vacuum_start)              \
  START(wall_start)                \
  START(bubble_start)              \
  START(q_ball_start)              \
  START(vortex_start)              \
  START(random_phase_start)
// clang-format on

namespace diracsea {

#define DIRACSEA_DECLARE_START(name) ScalarStart name();
DIRACSEA_EACH_START(DIRACSEA_DECLARE_START)

const std::vector<ScalarStart>& built_in_starts() {
#define DIRACSEA_CALL_START(name) name(),
  static const std::vector<ScalarStart> starts{DIRACSEA_EACH_START(DIRACSEA_CALL_START)};
  return starts;
}

}  // namespace diracsea
