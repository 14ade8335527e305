#pragma once

#include <mpi.h>

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "lattice/geometry.hpp"

namespace diracsea {

/// Starts MPI, and shuts it down when destroyed. If MPI is already running, it does neither.
class MpiSession {
 public:
  MpiSession();
  ~MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;

 private:
  bool owns_mpi_ = false;
};

/// A group of ranks. Apart from the getters and `abort`, every method is *collective*: all ranks of
/// the group must call it, in the same order.
class Communicator {
 public:
  static Communicator world();
  static Communicator self();

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }
  MPI_Comm native() const { return *handle_; }

  /// The ranks that give the same `colour` as this one, numbered in the order of their `key`.
  Communicator split(int colour, int key) const;
  /// The ranks on the same node as this one. MPI is asked which ranks share memory. If it says that
  /// none do, as some builds of MPICH always say, the ranks are grouped by host name instead.
  Communicator node() const;

  void barrier() const;
  void sum(std::span<double> values) const;
  /// Sums into a separate array. Use these for large arrays, for which Open MPI's sum in place
  /// picks a slower method that passes the whole array from rank to rank.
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

  /// Runs `work`, and makes a failure on any rank a failure on all. Every rank then throws the
  /// message of the lowest rank that failed, as an InputError if it was one and otherwise as a
  /// RunError. `work` must finish its communication before anything in it can throw, or the other
  /// ranks would wait for ever for the one that failed.
  void together(const std::function<void()>& work) const;

  [[noreturn]] void abort(int status) const;

 private:
  Communicator(MPI_Comm handle, bool owned);

  std::shared_ptr<const MPI_Comm> handle_;
  int rank_ = 0;
  int size_ = 1;
};

/// `count` as the `int` that MPI takes. Throws std::length_error if it does not fit.
int message_length(std::size_t count);

}  // namespace diracsea
