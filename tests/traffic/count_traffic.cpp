// mpirun -n RANKS count_traffic INPUT...
//
// Counts, through MPI's profiling interface, what each rank sends and receives for one step, one
// row of the series and one row of the spectra, and the most that it holds meanwhile. Each input
// runs on as many ranks as its `parallel` asks for, and prints a line of JSON with a list over the
// ranks for each count. The linker sends the calls of fftw_mpi_execute_r2r through this file too,
// which tells the traffic of FFTW-MPI from the rest.
#include <fftw3-mpi.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <malloc.h>

#include <chrono>
#include <cstdio>
#include <numeric>
#include <thread>

#include "evolve/scalar_starts.hpp"
#include "lattice/vector_target.hpp"
#include "run/planning/plan.hpp"

namespace {

/// Messages go from one rank to another. A collective counts the bytes of this rank's buffers.
enum Count {
  kMessages,
  kBytesSent,
  kBytesReceived,
  kCollectives,
  kBytesGiven,
  kBytesTaken,
  kFftwBytes,         // of those sent or given, the bytes that FFTW-MPI moved
  kNewCommunicators,  // FFTW-MPI makes some for each plan
  kHeapBytes,         // at its peak, from `new`; the fields of a block come from elsewhere
  kCounts
};
constexpr std::array kCountNames{"messages",    "bytes_sent",        "bytes_received",
                                 "collectives", "bytes_given",       "bytes_taken",
                                 "fftw_bytes",  "new_communicators", "heap_bytes"};
std::array<double, kCounts> counted{};
double heap_bytes = 0;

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

void* operator new(std::size_t size) {
  void* const memory = std::malloc(std::max<std::size_t>(size, 1));
  if (memory == nullptr) throw std::bad_alloc();
  heap_bytes += static_cast<double>(malloc_usable_size(memory));
  counted[kHeapBytes] = std::max(counted[kHeapBytes], heap_bytes);
  return memory;
}

// Not inlined, or GCC takes this `free` for a mismatch.
[[gnu::noinline]] void operator delete(void* memory) noexcept {
  heap_bytes -= static_cast<double>(malloc_usable_size(memory));
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept { operator delete(memory); }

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

int MPI_Sendrecv(const void* in, int count, MPI_Datatype type, int to, int tag, void* out,
                 int out_count, MPI_Datatype out_type, int from, int their_tag, MPI_Comm ranks,
                 MPI_Status* status) {
  note_send(count, type);
  note_receive(out_count, out_type);
  return PMPI_Sendrecv(in, count, type, to, tag, out, out_count, out_type, from, their_tag, ranks,
                       status);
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

int MPI_Comm_dup(MPI_Comm ranks, MPI_Comm* copy) {
  counted[kNewCommunicators] += 1;
  return PMPI_Comm_dup(ranks, copy);
}

// The name that the linker's --wrap gives to FFTW's own function.
void __real_fftw_mpi_execute_r2r(fftw_plan plan, double* in, double* out);

void __wrap_fftw_mpi_execute_r2r(fftw_plan plan, double* in, double* out) {
  const double before = counted[kBytesSent] + counted[kBytesGiven];
  __real_fftw_mpi_execute_r2r(plan, in, out);
  counted[kFftwBytes] += counted[kBytesSent] + counted[kBytesGiven] - before;
}

int MPI_Alltoall(const void* in, int count, MPI_Datatype type, void* out, int each,
                 MPI_Datatype out_type, MPI_Comm ranks) {
  note_collective(count * size_of(ranks), each * size_of(ranks), type, ranks);
  return PMPI_Alltoall(in, count, type, out, each, out_type, ranks);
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

using Counts = std::array<double, kCounts>;

std::string as_json(const Counts& own, const Communicator& ranks) {
  const std::vector<double> all = ranks.all_gather(own);
  std::array<std::string, kCounts> lists;
  for (int count = 0; count < kCounts; ++count) {
    std::vector<double> by_rank;
    for (std::size_t at = count; at < all.size(); at += kCounts) by_rank.push_back(all[at]);
    lists[count] = fmt::format("\"{}\": [{}]", kCountNames[count], fmt::join(by_rank, ", "));
  }
  return fmt::format("{{{}}}", fmt::join(lists, ", "));
}

void count_traffic(const Settings& settings, const Communicator& ranks) {
  const double heap_before = heap_bytes;
  const auto during = [&](const auto& work) {
    counted = {};
    counted[kHeapBytes] = heap_bytes;
    work();
    counted[kHeapBytes] -= heap_before;
    return counted;
  };
  const RunPlan plan(settings, ranks.size());
  const ProcessGrid grid(ranks, settings.geometry, plan.layout);
  System system(grid, settings.stepping, plan.sectors);
  ScalarSector& scalars = system.scalars();
  int field = 0;
  for (const ScalarState& state :
       start_scalars(settings, scalars.potential(), scalars.fields().z_of(0), grid)) {
    scalars.set(field++, state);
  }
  system.start();
  system.advance();
  const Counts step = during([&] { system.advance(); });
  const Counts series = during([&] { system.series(); });
  system.spectra();  // the first row also plans the transposes
  const Counts spectra = during([&] { system.spectra(); });
  const std::array lists{as_json(step, ranks), as_json(series, ranks), as_json(spectra, ranks)};
  if (!ranks.is_root()) return;
  fmt::print(
      "{{\"planned\": {{\"halos\": {}, \"reduction\": {}, \"held\": {}}}, \"step\": {}, "
      "\"series\": {}, \"spectra\": {}}}\n",
      plan.step.halos, plan.step.reduction, plan.held_bytes, lists[0], lists[1], lists[2]);
}

/// A barrier at which idle ranks leave the cores to the others.
void rest_until_all_come(const Communicator& world) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(world.native(), &request);
  for (int done = 0; done == 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE)) {
    std::this_thread::sleep_for(std::chrono::milliseconds(world.size()));
  }
}

}  // namespace
}  // namespace diracsea

int main(int argc, char** argv) {
  using namespace diracsea;
  const MpiSession session;
  const Communicator world = Communicator::world();
  try {
    if (argc < 2) throw std::invalid_argument("usage: count_traffic INPUT...");
    agree_on_vector_target(world);
    for (const char* const path : std::span(argv + 1, argc - 1)) {
      const Settings settings = Input(path, {}).point(0).settings;
      const bool takes_part = world.rank() < fewest_ranks(settings.parallel);
      const Communicator ranks = world.split(takes_part ? 0 : 1, world.rank());
      if (takes_part) count_traffic(settings, ranks);
      rest_until_all_come(world);
    }
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    world.abort(1);
  }
}
