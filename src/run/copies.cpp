#include "run/copies.hpp"

#include <algorithm>

#include "base/timing.hpp"
#include "io/checksum.hpp"

namespace diracsea {

bool equalise_copies(System& system) {
  const Communicator& sharers = system.grid().ensemble();
  if (sharers.size() == 1) return false;
  const Timed timed(Task::kScalar);
  const auto storage = [](RowArray<double>& array) {
    return std::span(array.row(0, 0, 0), array.values().size());
  };
  ScalarField& fields = system.scalars().fields();
  const std::array arrays{storage(fields.values()), storage(fields.momenta())};
  Checksum sum;
  sum.add("values", 0, std::as_bytes(arrays[0]), sizeof(double));
  sum.add("momenta", 0, std::as_bytes(arrays[1]), sizeof(double));
  if (!system.grid().all().any(sharers.bitwise_and(sum.value()) != sum.value())) return false;
  for (const std::span<double> array : arrays) {
    if (!sharers.is_root()) std::ranges::fill(array, 0);
    sharers.sum(array);
  }
  return true;
}

}  // namespace diracsea
