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

/// Adds the wall time for which this object lives to the total of a task. While another Timed lives
/// inside its scope, the time counts for that inner task only.
class Timed {
 public:
  explicit Timed(Task task);
  ~Timed();
  Timed(const Timed&) = delete;
  Timed& operator=(const Timed&) = delete;

  /// The seconds that this rank has spent on each task so far, in the order of kTaskNames.
  static TaskSeconds totals();

 private:
  std::size_t outer_;
};

}  // namespace diracsea
