#include "lattice/item_messages.hpp"

#include <numeric>

namespace diracsea {
namespace {

constexpr int kItemsTag = 16;  // differs from every tag that halo.cpp uses

}  // namespace

void send_doubles(const Communicator& ranks, int to, const void* values, std::size_t count) {
  MPI_Send(values, message_length(count), MPI_DOUBLE, to, kItemsTag, ranks.native());
}

std::vector<double> receive_doubles(const Communicator& ranks, int from) {
  MPI_Status status;
  MPI_Probe(from, kItemsTag, ranks.native(), &status);
  int count = 0;
  MPI_Get_count(&status, MPI_DOUBLE, &count);
  std::vector<double> values(count);
  MPI_Recv(values.data(), count, MPI_DOUBLE, from, kItemsTag, ranks.native(), MPI_STATUS_IGNORE);
  return values;
}

std::vector<double> gather_doubles(const Communicator& ranks, const void* values,
                                   std::size_t count) {
  const int mine = message_length(count);
  std::vector<int> counts(ranks.is_root() ? ranks.size() : 0);
  MPI_Gather(&mine, 1, MPI_INT, counts.data(), 1, MPI_INT, 0, ranks.native());
  std::vector<double> all(
      message_length(std::accumulate(counts.begin(), counts.end(), std::size_t{0})));
  std::vector<int> starts(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  MPI_Gatherv(values, mine, MPI_DOUBLE, all.data(), counts.data(), starts.data(), MPI_DOUBLE, 0,
              ranks.native());
  return all;
}

}  // namespace diracsea
