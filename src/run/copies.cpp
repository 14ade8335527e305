#include "run/copies.hpp"

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "base/timing.hpp"
#include "io/checksum.hpp"

namespace diracsea {

bool equalise_copies(System& system) {
  const Communicator& sharers = system.grid().ensemble();
  if (sharers.size() == 1) return false;
  const Timed timed(Task::kScalar);
  const std::vector<std::span<double>> arrays = system.replicated_arrays();
  Checksum sum;
  for (std::size_t number = 0; number < arrays.size(); ++number) {
    sum.add(std::to_string(number), 0, std::as_bytes(arrays[number]), sizeof(double));
  }
  if (!system.grid().all().any(sharers.bitwise_and(sum.value()) != sum.value())) return false;
  for (const std::span<double> array : arrays) {
    if (!sharers.is_root()) std::ranges::fill(array, 0);
    sharers.sum(array);
  }
  return true;
}

}  // namespace diracsea
