#pragma once

#include <mpi.h>

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "lattice/geometry.hpp"

namespace diracsea {

/// Keeps MPI and FFTW-MPI up while it lives. MPI that the caller started is left running.
class MpiSession {
 public:
  MpiSession();
  ~MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;

 private:
  bool owns_mpi_ = false;
};

/// A group of ranks. Every method but the getters and `abort` is collective.
class Communicator {
 public:
  static Communicator world();
  static Communicator self();

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }
  MPI_Comm native() const { return *handle_; }

  Communicator split(int colour, int key) const;
  /// The ranks that share this rank's memory.
  Communicator node() const;

  void barrier() const;
  void sum(std::span<double> values) const;
  /// For large arrays. Summed in place, Open MPI would send them whole along a tree.
  void sum_into(std::span<const double> values, double* sum) const;
  void sum_into(std::span<const float> values, float* sum) const;
  double sum(double value) const;
  Index sum(Index value) const;
  double max(double value) const;
  double min(double value) const;
  bool any(bool value) const;
  std::uint64_t bitwise_and(std::uint64_t value) const;
  /// The sum modulo 2^64.
  std::uint64_t wrapping_sum(std::uint64_t value) const;
  void broadcast(std::string& text, int root = 0) const;
  void broadcast(std::vector<double>& values, int root = 0) const;
  /// Every rank's values, joined in rank order.
  std::vector<double> all_gather(std::span<const double> values) const;

  /// Runs `work`, which must not communicate after anything in it can throw. If it throws on any
  /// rank, all ranks throw the first one's message: an InputError as such, all else as a RunError.
  void together(const std::function<void()>& work) const;

  [[noreturn]] void abort(int status) const;

 private:
  Communicator(MPI_Comm handle, bool owned);

  std::shared_ptr<const MPI_Comm> handle_;
  int rank_ = 0;
  int size_ = 1;
};

/// The length of a message, as MPI takes it. Throws where it does not fit.
int message_length(std::size_t count);

}  // namespace diracsea
