// mpirun -n RANKS count_traffic INPUT [KEY=VALUE ...]
//
// Counts, through MPI's profiling interface, what each rank sends and receives for one step, one
// row of the series and one row of the spectra. Prints JSON, with a list over the ranks for each.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdio>
#include <numeric>

#include "evolve/scalar_starts.hpp"
#include "lattice/vector_target.hpp"
#include "run/plan.hpp"

namespace {

/// Messages go from one rank to another. A collective counts the bytes of this rank's buffers.
enum Count {
  kMessages,
  kBytesSent,
  kBytesReceived,
  kCollectives,
  kBytesGiven,
  kBytesTaken,
  kCounts
};
constexpr std::array kCountNames{"messages",    "bytes_sent",  "bytes_received",
                                 "collectives", "bytes_given", "bytes_taken"};
std::array<double, kCounts> counted{};

double bytes_of(double count, MPI_Datatype type) {
  int size = 0;
  MPI_Type_size(type, &size);
  return count * size;
}

int size_of(MPI_Comm ranks) {
  int size = 0;
  MPI_Comm_size(ranks, &size);
  return size;
}

bool is_rank(int wanted, MPI_Comm ranks) {
  int rank = 0;
  MPI_Comm_rank(ranks, &rank);
  return rank == wanted;
}

double total_of(const int* counts, MPI_Comm ranks) {
  return std::accumulate(counts, counts + size_of(ranks), 0.0);
}

void note_send(int count, MPI_Datatype type) {
  counted[kMessages] += 1;
  counted[kBytesSent] += bytes_of(count, type);
}

void note_receive(int count, MPI_Datatype type) {
  counted[kBytesReceived] += bytes_of(count, type);
}

void note_collective(double given, double taken, MPI_Datatype type, MPI_Comm ranks) {
  if (size_of(ranks) == 1) return;
  counted[kCollectives] += 1;
  counted[kBytesGiven] += bytes_of(given, type);
  counted[kBytesTaken] += bytes_of(taken, type);
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
extern "C" {

int MPI_Send(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm ranks) {
  note_send(count, type);
  return PMPI_Send(data, count, type, to, tag, ranks);
}

int MPI_Isend(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm ranks,
              MPI_Request* request) {
  note_send(count, type);
  return PMPI_Isend(data, count, type, to, tag, ranks, request);
}

int MPI_Recv(void* data, int count, MPI_Datatype type, int from, int tag, MPI_Comm ranks,
             MPI_Status* status) {
  note_receive(count, type);
  return PMPI_Recv(data, count, type, from, tag, ranks, status);
}

int MPI_Irecv(void* data, int count, MPI_Datatype type, int from, int tag, MPI_Comm ranks,
              MPI_Request* request) {
  note_receive(count, type);
  return PMPI_Irecv(data, count, type, from, tag, ranks, request);
}

int MPI_Sendrecv_replace(void* data, int count, MPI_Datatype type, int to, int tag, int from,
                         int their_tag, MPI_Comm ranks, MPI_Status* status) {
  note_send(count, type);
  note_receive(count, type);
  return PMPI_Sendrecv_replace(data, count, type, to, tag, from, their_tag, ranks, status);
}

int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm ranks) {
  note_collective(count, count, type, ranks);
  return PMPI_Allreduce(in, out, count, type, operation, ranks);
}

int MPI_Iallreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op operation,
                   MPI_Comm ranks, MPI_Request* request) {
  note_collective(count, count, type, ranks);
  return PMPI_Iallreduce(in, out, count, type, operation, ranks, request);
}

int MPI_Bcast(void* data, int count, MPI_Datatype type, int root, MPI_Comm ranks) {
  const bool is_root = is_rank(root, ranks);
  note_collective(is_root ? count : 0, is_root ? 0 : count, type, ranks);
  return PMPI_Bcast(data, count, type, root, ranks);
}

int MPI_Gather(const void* in, int count, MPI_Datatype type, void* out, int each,
               MPI_Datatype out_type, int root, MPI_Comm ranks) {
  note_collective(count, is_rank(root, ranks) ? each * size_of(ranks) : 0, type, ranks);
  return PMPI_Gather(in, count, type, out, each, out_type, root, ranks);
}

int MPI_Gatherv(const void* in, int count, MPI_Datatype type, void* out, const int* counts,
                const int* starts, MPI_Datatype out_type, int root, MPI_Comm ranks) {
  note_collective(count, is_rank(root, ranks) ? total_of(counts, ranks) : 0, type, ranks);
  return PMPI_Gatherv(in, count, type, out, counts, starts, out_type, root, ranks);
}

int MPI_Allgather(const void* in, int count, MPI_Datatype type, void* out, int each,
                  MPI_Datatype out_type, MPI_Comm ranks) {
  note_collective(count, each * size_of(ranks), type, ranks);
  return PMPI_Allgather(in, count, type, out, each, out_type, ranks);
}

int MPI_Allgatherv(const void* in, int count, MPI_Datatype type, void* out, const int* counts,
                   const int* starts, MPI_Datatype out_type, MPI_Comm ranks) {
  note_collective(count, total_of(counts, ranks), type, ranks);
  return PMPI_Allgatherv(in, count, type, out, counts, starts, out_type, ranks);
}

int MPI_Alltoallv(const void* in, const int* sent, const int* sent_starts, MPI_Datatype type,
                  void* out, const int* received, const int* starts, MPI_Datatype out_type,
                  MPI_Comm ranks) {
  note_collective(total_of(sent, ranks), total_of(received, ranks), type, ranks);
  return PMPI_Alltoallv(in, sent, sent_starts, type, out, received, starts, out_type, ranks);
}
}
// NOLINTEND(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)

namespace diracsea {
namespace {

std::string traffic_during(const std::function<void()>& work) {
  counted = {};
  work();
  const std::array<double, kCounts> own = counted;
  std::array<std::string, kCounts> lists;
  for (int count = 0; count < kCounts; ++count) {
    const std::vector<double> all = Communicator::world().all_gather({&own[count], 1});
    lists[count] = fmt::format("\"{}\": [{}]", kCountNames[count], fmt::join(all, ", "));
  }
  return fmt::format("{{{}}}", fmt::join(lists, ", "));
}

void count_traffic(const Settings& settings) {
  const Communicator world = Communicator::world();
  agree_on_vector_target(world);
  const RunPlan plan(settings, world.size());
  const ProcessGrid grid(world, settings.geometry, plan.layout);
  System system(grid, settings.stepping, plan.sectors);
  ScalarSector& scalars = system.scalars();
  int field = 0;
  for (const ScalarState& state :
       start_scalars(settings, scalars.potential(), scalars.fields().z_of(0), grid)) {
    scalars.set(field++, state);
  }
  system.start();
  system.advance();
  const std::string step = traffic_during([&] { system.advance(); });
  const std::string series = traffic_during([&] { system.series(); });
  const std::string spectra = traffic_during([&] { system.spectra(); });
  if (!world.is_root()) return;
  fmt::print("{{\"planned_halos\": {}, \"step\": {}, \"series\": {}, \"spectra\": {}}}\n",
             plan.traffic.halos, step, series, spectra);
}

}  // namespace
}  // namespace diracsea

int main(int argc, char** argv) {
  const diracsea::MpiSession session;
  try {
    if (argc < 2) throw std::invalid_argument("usage: count_traffic INPUT [KEY=VALUE ...]");
    diracsea::count_traffic(diracsea::Input(argv[1], {argv + 2, argv + argc}).point(0).settings);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    diracsea::Communicator::world().abort(1);
  }
}
