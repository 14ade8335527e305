#include "lattice/vector_target.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hwy/targets.h>
#include <strings.h>

#include <cstdlib>
#include <vector>

#include "base/error.hpp"

namespace diracsea {
namespace {

/// Highway gives better targets lower bits.
std::int64_t best_of(std::int64_t targets) { return targets & -targets; }

/// Asks only once, because each query resets Highway's choice.
std::int64_t usable_targets() {
  static const std::int64_t targets = hwy::SupportedTargets() & HWY_TARGETS;
  return targets;
}

std::int64_t& target_in_use() {
  static std::int64_t target = best_of(usable_targets());
  return target;
}

std::string name_of(std::int64_t target) {
  return target == HWY_SCALAR || target == HWY_EMU128 ? "none" : hwy::TargetName(target);
}

std::int64_t named_target(const char* name) {
  std::vector<std::string> names;
  for (std::int64_t rest = usable_targets(); rest != 0; rest &= rest - 1) {
    names.push_back(name_of(best_of(rest)));
    if (strcasecmp(names.back().c_str(), name) == 0) return best_of(rest);
  }
  throw InputError(fmt::format("DIRACSEA_VECTOR is `{}`, but this machine offers: {}", name,
                               fmt::join(names, ", ")));
}

}  // namespace

void agree_on_vector_target(const Communicator& ranks) {
  std::int64_t mine = usable_targets();
  ranks.together([&] {
    const char* wanted = std::getenv("DIRACSEA_VECTOR");
    if (wanted != nullptr && *wanted != '\0') mine &= ~(named_target(wanted) - 1);
  });
  const auto shared = static_cast<std::int64_t>(ranks.bitwise_and(mine));
  target_in_use() = best_of(shared);
  hwy::GetChosenTarget().Update(target_in_use());
}

std::string vector_target_name() { return name_of(target_in_use()); }

int vector_bytes() {
  if (target_in_use() == HWY_AVX2) return 32;
  return target_in_use() <= HWY_AVX3 ? 64 : 16;
}

}  // namespace diracsea
