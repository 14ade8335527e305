#include "lattice/communicator.hpp"

#include <array>
#include <cstdlib>
#include <limits>
#include <new>
#include <numeric>
#include <string_view>

#include "base/error.hpp"
#include "base/timing.hpp"

namespace diracsea {
namespace {

template <class T>
T reduced(T value, MPI_Datatype type, MPI_Op operation, MPI_Comm ranks) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, type, operation, ranks);
  return value;
}

template <class Container>
void broadcast_all(Container& items, MPI_Datatype type, int root, MPI_Comm ranks) {
  std::uint64_t count = items.size();
  MPI_Bcast(&count, 1, MPI_UINT64_T, root, ranks);
  items.resize(count);
  MPI_Bcast(items.data(), message_length(count), type, root, ranks);
}

template <class T>
void sum_apart(std::span<const T> values, T* sum, MPI_Datatype type, MPI_Comm ranks) {
  const Timed timed(Task::kReduction);
  MPI_Allreduce(values.data(), sum, message_length(values.size()), type, MPI_SUM, ranks);
}

}  // namespace

int message_length(std::size_t count) {
  if (count > static_cast<std::size_t>(std::numeric_limits<int>::max())) {
    throw std::length_error("a message between ranks has over 2^31 items; use more ranks");
  }
  return static_cast<int>(count);
}

MpiSession::MpiSession() {
  int running = 0;
  MPI_Initialized(&running);
  owns_mpi_ = running == 0;
  if (owns_mpi_) MPI_Init(nullptr, nullptr);
}

MpiSession::~MpiSession() {
  if (!owns_mpi_) return;
  MPI_Finalize();
}

Communicator::Communicator(MPI_Comm handle, bool owned)
    : handle_(new MPI_Comm(handle), [owned](MPI_Comm* held) {
        const std::unique_ptr<MPI_Comm> owner(held);
        if (owned) MPI_Comm_free(held);
      }) {
  MPI_Comm_rank(handle, &rank_);
  MPI_Comm_size(handle, &size_);
}

Communicator Communicator::world() { return {MPI_COMM_WORLD, false}; }

Communicator Communicator::self() { return {MPI_COMM_SELF, false}; }

Communicator Communicator::split(int colour, int key) const {
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(native(), colour, key, &part);
  return {part, true};
}

Communicator Communicator::node() const {
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split_type(native(), MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &part);
  Communicator sharing(part, true);
  if (size() == 1 || any(sharing.size() > 1)) return sharing;
  // When MPICH leaves shared memory to the UCX library, it reports each rank as a node of its own.
  std::array<char, MPI_MAX_PROCESSOR_NAME> name{};
  int length = 0;
  MPI_Get_processor_name(name.data(), &length);
  const std::size_t hash = std::hash<std::string_view>()(std::string_view(name.data(), length));
  return split(static_cast<int>(hash % std::numeric_limits<int>::max()), rank_);
}

void Communicator::barrier() const { MPI_Barrier(native()); }

void Communicator::sum(std::span<double> values) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), message_length(values.size()), MPI_DOUBLE, MPI_SUM,
                native());
}

void Communicator::sum_into(std::span<const double> values, double* sum) const {
  sum_apart(values, sum, MPI_DOUBLE, native());
}

void Communicator::sum_into(std::span<const float> values, float* sum) const {
  sum_apart(values, sum, MPI_FLOAT, native());
}

double Communicator::sum(double value) const {
  return reduced(value, MPI_DOUBLE, MPI_SUM, native());
}

Index Communicator::sum(Index value) const {
  return reduced(value, MPI_INT64_T, MPI_SUM, native());
}

double Communicator::max(double value) const {
  return reduced(value, MPI_DOUBLE, MPI_MAX, native());
}

double Communicator::min(double value) const {
  return reduced(value, MPI_DOUBLE, MPI_MIN, native());
}

bool Communicator::any(bool value) const {
  return reduced(value ? 1 : 0, MPI_INT, MPI_MAX, native()) != 0;
}

std::uint64_t Communicator::bitwise_and(std::uint64_t value) const {
  return reduced(value, MPI_UINT64_T, MPI_BAND, native());
}

std::uint64_t Communicator::wrapping_sum(std::uint64_t value) const {
  return reduced(value, MPI_UINT64_T, MPI_SUM, native());
}

void Communicator::broadcast(std::string& text, int root) const {
  broadcast_all(text, MPI_CHAR, root, native());
}

void Communicator::broadcast(std::vector<double>& values, int root) const {
  broadcast_all(values, MPI_DOUBLE, root, native());
}

std::vector<double> Communicator::all_gather(std::span<const double> values) const {
  const int mine = message_length(values.size());
  std::vector<int> counts(size_);
  MPI_Allgather(&mine, 1, MPI_INT, counts.data(), 1, MPI_INT, native());
  std::vector<double> all(
      message_length(std::accumulate(counts.begin(), counts.end(), std::size_t{0})));
  std::vector<int> starts(size_);
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  MPI_Allgatherv(values.data(), mine, MPI_DOUBLE, all.data(), counts.data(), starts.data(),
                 MPI_DOUBLE, native());
  return all;
}

void Communicator::together(const std::function<void()>& work) const {
  constexpr char kInput = 'I';
  constexpr char kRun = 'R';
  std::string failure;  // kInput or kRun, followed by the message
  try {
    work();
  } catch (const InputError& error) {
    failure = kInput + std::string(error.what());
  } catch (const std::bad_alloc&) {
    failure = kRun + std::string("out of memory; `diracsea check` shows how much the run needs");
  } catch (const std::exception& error) {
    failure = kRun + std::string(error.what());
  }
  const int first = reduced(failure.empty() ? size_ : rank_, MPI_INT, MPI_MIN, native());
  if (first == size_) return;
  broadcast(failure, first);
  if (failure.front() == kInput) throw InputError(failure.substr(1));
  throw RunError(failure.substr(1));
}

void Communicator::abort(int status) const {
  MPI_Abort(native(), status);
  std::_Exit(status);
}

}  // namespace diracsea
