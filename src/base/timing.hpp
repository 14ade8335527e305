#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <string_view>

namespace diracsea {

enum class Task { kSetup, kKernel, kScalar, kHalos, kReduction, kSeries, kSpectra, kFft, kIo };

inline constexpr std::array<std::string_view, 9> kTaskNames{
    "set-up", "kernel", "scalar", "halos", "reduction", "series", "spectra", "FFT", "I/O"};

using TaskSeconds = std::array<double, kTaskNames.size()>;

/// Charges the wall time of a scope to a task. Time in a nested scope goes to the inner task alone.
class Timed {
 public:
  explicit Timed(Task task);
  ~Timed();
  Timed(const Timed&) = delete;
  Timed& operator=(const Timed&) = delete;

  /// This process's totals so far, indexed like kTaskNames.
  static TaskSeconds totals();

 private:
  std::size_t outer_;
};

}  // namespace diracsea
